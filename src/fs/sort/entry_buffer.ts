import { encodePreserving, isWellFormed } from "../../text/preserved_bytes.ts";
import { nodeModule } from "../node.ts";
import { ByteList } from "./entries.ts";

/** With more bytes than this, offsets could pass 31 bits. */
const MOST_BYTES = 2 ** 30;

/** The entries that are in memory, in the order of the input. */
export class EntryBuffer {
  readonly list = new ByteList(64 * 1024);
  /** Entry `i` starts at `marks[2 * i]`, its key ends at the next mark, and it ends at the one after. */
  marks = new Int32Array(4096);
  count = 0;
  readonly #maxBytes: number;
  /** An entry costs 16 bytes beside its own, so there is a limit to their number too. */
  readonly #maxCount: number;
  #keyBytes = 0;
  /** `list.bytes` as a `Buffer`, which encodes text faster than a `TextEncoder` does. */
  #buffer = nodeModule("buffer").Buffer.alloc(0);

  constructor(maxBytes: number) {
    this.#maxBytes = Math.min(maxBytes, MOST_BYTES / 2);
    this.#maxCount = Math.max(this.#maxBytes / 8, 65536);
  }

  /** Whether the lines, each with a line end, or else their keys, have passed `maxBytes`. */
  get isFull(): boolean {
    const lineBytes = this.list.length - this.#keyBytes + this.count;
    return Math.max(lineBytes, this.#keyBytes) > this.#maxBytes || this.count >= this.#maxCount;
  }

  clear(): void {
    this.list.length = this.count = this.#keyBytes = 0;
  }

  /** Adds a line, which is its own key if it has none. */
  add(line: string, key?: string | number): void {
    const { list } = this;
    const start = list.length;
    if (typeof key === "number") this.#addNumber(key);
    else this.#addText(key ?? line);
    const keyEnd = list.length;
    if (key !== undefined) {
      this.#keyBytes += keyEnd - start;
      this.#addText(line);
    }
    this.#mark(keyEnd, list.length);
  }

  /** Adds lines that are their own keys in one go, if they are ASCII and all fit. It tells whether it has. */
  addAscii(lines: string[]): boolean {
    const text = lines.join("");
    const { list } = this;
    let end = list.length;
    const count = this.count + lines.length;
    if (end + text.length + count > this.#maxBytes || count >= this.#maxCount) return false;
    this.#addText(text);
    if (list.length - end !== text.length || !isWellFormed(text)) {
      list.length = end;
      return false;
    }
    for (const line of lines) this.#mark(end += line.length, end);
    return true;
  }

  #mark(keyEnd: number, end: number): void {
    const at = 2 * this.count++;
    if (at + 2 >= this.marks.length) {
      const larger = new Int32Array(2 * this.marks.length);
      larger.set(this.marks);
      this.marks = larger;
    }
    this.marks[at + 1] = keyEnd;
    this.marks[at + 2] = end;
  }

  #addText(text: string): void {
    const { list } = this;
    if (!isWellFormed(text)) {
      const bytes = encodePreserving(text);
      this.#reserve(bytes.length);
      list.bytes.set(bytes, list.length);
      list.length += bytes.length;
      return;
    }
    // A UTF-16 code unit takes three bytes at most.
    this.#reserve(
      text.length > 1 << 20 ? nodeModule("buffer").Buffer.byteLength(text) : 3 * text.length,
    );
    list.length += this.#buffer.write(text, list.length);
  }

  /** Adds eight bytes that sort as the number does. */
  #addNumber(value: number): void {
    this.#reserve(8);
    const { view, length: at } = this.list;
    // Adding 0 turns -0 into 0.
    view.setFloat64(at, value + 0);
    view.setInt32(at, view.getInt32(at) ^ (value < 0 ? -1 : 1 << 31));
    if (value < 0) view.setInt32(at + 4, ~view.getInt32(at + 4));
    this.list.length += 8;
  }

  #reserve(count: number): void {
    const { list } = this;
    if (list.length + count <= this.#buffer.length) return;
    // Growing in steps would leave the smaller arrays as garbage. Pages that are never used cost nothing.
    const isLarge = list.length + count > 1 << 20;
    list.reserve(isLarge ? Math.max(count, 2 * this.#maxBytes + (1 << 20) - list.length) : count);
    this.#buffer = nodeModule("buffer").Buffer.from(list.bytes.buffer as ArrayBuffer);
  }
}
