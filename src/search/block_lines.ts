import { decodeBytes, decodeWhole, toLines } from "../blocks/decode.ts";
import type { Format } from "../blocks/format.ts";
import { type Block, recordBytes } from "../scan/block.ts";

/** Where lines lie, without their delimiters, in the bytes or the text that is searched. */
class LinePositions {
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
  firstReaching(index: number, line: number): number {
    while (line < this.count && this.end(line) < index) line++;
    return line;
  }
}

/** The lines of a block as one string, as far as they can be decoded. */
export interface DecodedLines {
  text: string;
  positions: LinePositions;
  /** The error of the first line that is malformed, if there is one. */
  failure?: { error: unknown } | undefined;
}

/** The lines of one block, decoded only if and as far as a search asks for that. */
export class BlockLines {
  readonly block: Block;
  readonly format: Format;
  readonly positions: LinePositions;
  /** What {@linkcode decode} gave, if it has been called. */
  decoded: DecodedLines | undefined;
  readonly #prefixed: boolean;
  #singlyDecoded = 0;

  constructor(block: Block, format: Format, prefixed: boolean) {
    this.block = block;
    this.format = format;
    this.positions = new LinePositions(block.marks, prefixed, 0);
    this.#prefixed = prefixed;
  }

  get bytes(): Uint8Array {
    return recordBytes(this.block);
  }

  decode(): DecodedLines {
    return this.decoded ??= this.#decodeWhole() ?? this.#decodeEach();
  }

  /** A line without its delimiter. It must be known to be well-formed. */
  body(line: number): string {
    // A few lines are cheaper one by one, and many as slices of the whole.
    if (!this.decoded && this.#singlyDecoded++ < 16) return this.#decodeBody(line);
    const { text, positions } = this.decode();
    return text.substring(positions.start(line), positions.end(line));
  }

  #decodeBody(line: number): string {
    const bytes = this.block.bytes.subarray(this.positions.start(line), this.positions.end(line));
    return this.format.preserves
      ? decodeBytes(bytes, this.format, 0, 0)
      : this.format.encoding.decode(bytes);
  }

  #decodeWhole(): DecodedLines | undefined {
    const whole = decodeWhole(this.block, this.format.encoding);
    if (!whole) return undefined;
    return {
      text: whole.text,
      positions: new LinePositions(whole.marks, this.#prefixed, whole.marks[0]!),
    };
  }

  #decodeEach(): DecodedLines {
    const { block, format } = this;
    // This fails where a reader of lines would. With `copy`, it does not try the whole block again.
    const { values, failure } = toLines(block, { ...format, copy: true }, false);
    const texts = format.keepDelimiter ? values.map((_, line) => this.#decodeBody(line)) : values;
    const marks = new Int32Array(2 * texts.length + 1);
    texts.forEach(({ length }, i) => marks[2 * i + 1] = marks[2 * i + 2] = marks[2 * i]! + length);
    return { text: texts.join(""), positions: new LinePositions(marks, false, 0), failure };
  }
}
