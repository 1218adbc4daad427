import { concat } from "../base/bytes.ts";

/** Cuts chunks into pieces of one size. The pieces are copies. */
export class Chunker {
  /** The number of bytes that wait for the rest of their piece. */
  held = 0;
  readonly #size: number;
  #parts: Uint8Array[] = [];

  constructor(size: number) {
    this.#size = size;
  }

  /** The pieces that this chunk completes. */
  push(chunk: Uint8Array): Uint8Array[] {
    const size = this.#size;
    const total = this.held + chunk.length;
    const used = Math.max(0, chunk.length - total % size);
    const pieces: Uint8Array[] = [];
    if (total >= size) {
      const { buffer, length } = concat([...this.#parts.splice(0), chunk.subarray(0, used)]);
      for (let at = 0; at < length; at += size) pieces.push(new Uint8Array(buffer, at, size));
    }
    if (used < chunk.length) this.#parts.push(chunk.slice(used));
    this.held = total % size;
    return pieces;
  }

  /** The bytes that are held, as a short last piece. */
  flush(): Uint8Array {
    this.held = 0;
    return concat(this.#parts.splice(0));
  }
}
