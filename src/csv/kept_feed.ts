import type { Body } from "../blocks/forward_blocks.ts";
import type { Feed } from "../sources/handle.ts";

/** A feed that keeps its bytes from `offset` on, so that they can be read several times. */
export class KeptFeed {
  offset: number;
  readonly #feed: Feed;
  #chunks: Uint8Array[] = [];
  #ending: { failed: boolean; error?: unknown } | undefined;

  constructor({ feed, offset }: Body) {
    this.#feed = feed;
    this.offset = offset;
  }

  /** The bytes from `offset` on. With `keeps` false, they cannot be read again. */
  read(keeps = true): Feed {
    const again = keeps ? this.#chunks.toReversed() : this.#chunks.splice(0).reverse();
    return {
      next: async () => again.pop() ?? await this.#readMore(keeps),
      close: (reason) => this.#feed.close(reason),
    };
  }

  async #readMore(keeps: boolean): Promise<Uint8Array | undefined> {
    if (this.#ending?.failed) throw this.#ending.error;
    if (this.#ending) return undefined;
    try {
      const chunk = await this.#feed.next();
      if (!chunk) this.#ending = { failed: false };
      else if (keeps) return this.#chunks[this.#chunks.push(chunk.slice()) - 1];
      return chunk;
    } catch (error) {
      this.#ending = { failed: true, error };
      throw error;
    }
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
