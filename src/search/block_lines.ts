import type { Format } from "../blocks/format.ts";
import { type Block, recordBytes } from "../scan/block.ts";
import { decodeRecord, decodeWhole } from "../blocks/decode.ts";

/** Where lines lie, without their delimiters, in the bytes or the text that is searched. */
class Bodies {
  readonly count: number;
  readonly #marks: Int32Array;
  readonly #lead: number;
  readonly #base: number;

  /** `marks` are as in a block, and count from `base`. */
  constructor(marks: Int32Array, prefixed: boolean, base: number) {
    this.count = marks.length >> 1;
    this.#marks = marks;
    this.#lead = prefixed ? 1 : 0;
    this.#base = base;
  }

  start(line: number): number {
    return this.#marks[2 * line + this.#lead]! - this.#base;
  }

  end(line: number): number {
    return this.#marks[2 * line + this.#lead + 1]! - this.#base;
  }

  /** The first line from `line` on that ends at `index` or later, or `count`. */
  reaching(index: number, line: number): number {
    while (line < this.count && this.end(line) < index) line++;
    return line;
  }
}

/** The lines of a block as one string, as far as they can be decoded. */
export interface Text {
  text: string;
  bodies: Bodies;
  /** Why the next line is missing. */
  failure?: { error: unknown } | undefined;
}

/** The lines of one block, decoded only if and as far as a search asks for that. */
export class BlockLines {
  readonly block: Block;
  readonly format: Format;
  readonly bodies: Bodies;
  /** What {@linkcode decode} gave, if it has been called. */
  decoded: Text | undefined;
  readonly #prefixed: boolean;
  #singles = 0;

  constructor(block: Block, format: Format, prefixed: boolean) {
    this.block = block;
    this.format = format;
    this.bodies = new Bodies(block.marks, prefixed, 0);
    this.#prefixed = prefixed;
  }

  get bytes(): Uint8Array {
    return recordBytes(this.block);
  }

  decode(): Text {
    return this.decoded ??= this.#decodeWhole() ?? this.#decodeEach();
  }

  /** A line that is known to be sound, without its delimiter. */
  body(line: number): string {
    // A few lines are cheaper one by one, and many as slices of the whole.
    if (!this.decoded && this.#singles++ < 16) return this.#decodeBody(line);
    const { text, bodies } = this.decode();
    return text.substring(bodies.start(line), bodies.end(line));
  }

  #decodeBody(line: number): string {
    const bytes = this.block.bytes.subarray(this.bodies.start(line), this.bodies.end(line));
    return this.format.encoding.decode(bytes);
  }

  #decodeWhole(): Text | undefined {
    const whole = decodeWhole(this.block, this.format.encoding);
    if (!whole) return undefined;
    return { text: whole.text, bodies: new Bodies(whole.marks, this.#prefixed, whole.marks[0]!) };
  }

  #decodeEach(): Text {
    const { block, format } = this;
    const texts: string[] = [];
    const marks = [0];
    let failure: Text["failure"];
    try {
      for (let line = 0, end = 0; line < block.count; line++) {
        // This raises what a reader of lines would.
        const value = decodeRecord(block, line, format);
        const body = format.keepDelimiter ? this.#decodeBody(line) : value;
        texts.push(body);
        marks.push(end += body.length, end);
      }
    } catch (error) {
      failure = { error };
    }
    return { text: texts.join(""), bodies: new Bodies(Int32Array.from(marks), false, 0), failure };
  }
}
