import { EMPTY } from "../base/bytes.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { Feed } from "../sources/handle.ts";
import type { Compression } from "./signatures.ts";

/**
 * A decoder's output. An empty piece follows each member or frame, except from a `DecompressionStream`.
 * The result is whether other data follows the last of those.
 */
export type Pieces = AsyncGenerator<Uint8Array, boolean>;

/** Compressed bytes, for code that reads the headers and trailers of their format. */
export class PackedInput {
  /** The latest chunk, and the index of its first unread byte. */
  bytes = EMPTY;
  at = 0;
  /** How many bytes have come out of the decoder. Errors give this as their place. */
  unpacked = 0;
  /** Gives the next chunk, as a feed does. Whoever calls it must also keep the other members right. */
  readonly pull: Feed["next"];
  readonly format: Compression;
  #chunkStart = 0;

  constructor(pull: Feed["next"], format: Compression) {
    this.pull = pull;
    this.format = format;
  }

  /** The offset of the first unread byte. */
  get offset(): number {
    return this.#chunkStart + this.at;
  }

  /** Whether there is an unread byte. If so, it is in `bytes`. */
  async hasMore(): Promise<boolean> {
    if (this.at < this.bytes.length) return true;
    this.#chunkStart += this.bytes.length;
    this.bytes = await this.pull() ?? EMPTY;
    this.at = 0;
    return this.bytes.length > 0;
  }

  /** The unread bytes of this chunk or the next. The input must not end here. */
  async rest(): Promise<Uint8Array> {
    if (!await this.hasMore()) throw this.corrupt("cut short");
    return this.bytes.subarray(this.at);
  }

  /** Reads a little-endian number of `width` bytes. */
  async number(width: number): Promise<number> {
    let value = 0;
    for (let i = 0; i < width; i++) {
      if (this.at === this.bytes.length) await this.rest();
      value += this.bytes[this.at++]! * 256 ** i;
    }
    return value;
  }

  /** Passes `length` bytes, and copies them to `target` if there is one. */
  async read(length: number, target?: Uint8Array): Promise<void> {
    for (let done = 0; done < length;) {
      const piece = (await this.rest()).subarray(0, length - done);
      target?.set(piece, done);
      this.at += piece.length;
      done += piece.length;
    }
  }

  /** The error for damage. */
  corrupt(why: string): ChunkwiseError {
    const { unpacked: offset } = this;
    const what = `Cannot read ${this.format} past decompressed byte ${offset} (${why}).`;
    const message = `${what} Check the input with \`${this.format} -t\`.`;
    return new ChunkwiseError(`corrupt_${this.format}`, message, { offset });
  }

  /** The error for other data after the last member or frame. */
  trailingData(): ChunkwiseError {
    const { unpacked: offset } = this;
    const what = `The ${this.format} data is whole, with ${offset} decompressed bytes, but other ` +
      "data follows it.";
    const text = 'Pass `trailing: "ignore"` to accept that.';
    const advice = { text, options: { trailing: ["ignore"] } };
    return new ChunkwiseError(`corrupt_${this.format}`, what, { offset, advice });
  }
}
