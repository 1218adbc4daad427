import type { Feed } from "./handle.ts";

/** A feed that keeps its bytes from `offset` on, so that they can be read several times. */
export class KeptFeed {
  offset: number;
  /** Where the bytes that have been kept end. */
  #end: number;
  readonly #feed: Feed;
  #chunks: Uint8Array[] = [];
  /** The read that is under way, or that found the end or a failure, which later reads find too. */
  #reading: Promise<Uint8Array | undefined> | undefined;

  constructor({ feed, offset }: { feed: Feed; offset: number }) {
    this.#feed = feed;
    this.offset = this.#end = offset;
  }

  /**
   * The bytes from `offset` on. With `keeps` false, they cannot be read again. The feed fails if it is
   * asked for more while it keeps `mostKept` bytes.
   */
  read(keeps = true, mostKept = Infinity): Feed {
    const again = keeps ? this.#chunks.toReversed() : this.#chunks.splice(0).reverse();
    return {
      next: async () => again.pop() ?? await this.#readMore(keeps, mostKept),
      close: (reason) => this.#feed.close(reason),
    };
  }

  async #readMore(keeps: boolean, mostKept: number): Promise<Uint8Array | undefined> {
    if (this.#end - this.offset >= mostKept) throw new RangeError("No more bytes can be kept.");
    const chunk = await (this.#reading ??= this.#feed.next());
    if (!chunk) return undefined;
    this.#reading = undefined;
    this.#end += chunk.length;
    return keeps ? this.#chunks[this.#chunks.push(chunk.slice()) - 1] : chunk;
  }

  /** Lets go of the bytes before an offset. */
  dropBefore(offset: number): void {
    let count = 0;
    for (; this.offset < offset && this.offset + this.#chunks[count]!.length <= offset; count++) {
      this.offset += this.#chunks[count]!.length;
    }
    this.#chunks.splice(0, count);
    if (this.offset < offset) this.#chunks[0] = this.#chunks[0]!.subarray(offset - this.offset);
    this.offset = Math.max(this.offset, offset);
  }
}
