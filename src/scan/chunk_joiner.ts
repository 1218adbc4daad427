import { EMPTY } from "../base/bytes.ts";

/**
 * Shows chunks as one run of bytes, addressed by their offset in the input. Only bytes that reach
 * across two chunks are copied. A view must not begin before an earlier view did.
 */
export class ChunkJoiner {
  /** The offset after the last byte pushed. */
  end: number;
  #chunk = EMPTY;
  #chunkAt: number;
  /** A copy of the bytes `[#carryAt, #carryEnd)` of the input. */
  #carry = EMPTY;
  #carryAt: number;
  #carryEnd: number;

  /** The first chunk begins at `offset`. */
  constructor(offset: number) {
    this.end = this.#chunkAt = offset;
    this.#carryAt = this.#carryEnd = offset;
  }

  /** Appends a chunk, after {@linkcode release} has let go of the one before. */
  push(chunk: Uint8Array): void {
    this.#chunk = chunk;
    this.end += chunk.length;
  }

  /** The bytes `[from, to)`, valid until the next call. */
  view(from: number, to: number): Uint8Array {
    if (from < this.#chunkAt) return this.#gather(from, to);
    return this.#chunk.subarray(from - this.#chunkAt, to - this.#chunkAt);
  }

  /** Copies the bytes from offset `from` on, so that the owner of the chunk may overwrite it. */
  release(from: number): void {
    this.#gather(from, this.end);
    this.#chunk = EMPTY;
    this.#chunkAt = this.end;
  }

  #gather(from: number, to: number): Uint8Array {
    if (from >= this.#carryEnd) this.#carryAt = this.#carryEnd = from;
    if (to > this.#carryEnd) {
      if (to - this.#carryAt > this.#carry.length) this.#makeRoom(from, to);
      const added = this.#chunk.subarray(this.#carryEnd - this.#chunkAt, to - this.#chunkAt);
      this.#carry.set(added, this.#carryEnd - this.#carryAt);
      this.#carryEnd = to;
    }
    return this.#carry.subarray(from - this.#carryAt, to - this.#carryAt);
  }

  #makeRoom(from: number, to: number): void {
    const held = this.#carry.subarray(from - this.#carryAt, this.#carryEnd - this.#carryAt);
    // Spare room in proportion to the need keeps the total of all moves linear.
    if (1.5 * (to - from) > this.#carry.length) this.#carry = new Uint8Array(2 * (to - from));
    this.#carry.set(held);
    this.#carryAt = from;
  }
}
