import { concat, EMPTY } from "../base/bytes.ts";
import type { Feed } from "./handle.ts";

/** A feed whose first bytes can be looked at before they are passed on. */
export class Peek implements Feed {
  /** The bytes so far. */
  head = EMPTY;
  /** Whether there are no more: the feed has ended, or has failed and will say so in its turn. */
  ended = false;
  /** How many bytes of `head` are not to be passed on any more. */
  taken = 0;
  readonly #feed: Feed;
  #failure: { error: unknown } | undefined;

  constructor(feed: Feed) {
    this.#feed = feed;
  }

  /** Adds a chunk to `head`. */
  async more(): Promise<void> {
    const head = this.head = this.head.slice();
    try {
      const chunk = await this.#feed.next();
      if (chunk) this.head = head.length > 0 ? concat([head, chunk]) : chunk;
      else this.ended = true;
    } catch (error) {
      this.#failure = { error };
      this.ended = true;
    }
  }

  /** Passes on `head` up to an index. */
  take(to: number): Uint8Array {
    return this.head.subarray(this.taken, this.taken = to);
  }

  next(): Promise<Uint8Array | undefined> {
    if (this.taken < this.head.length) return Promise.resolve(this.take(this.head.length));
    if (this.#failure) return Promise.reject(this.#failure.error);
    return this.ended ? Promise.resolve(undefined) : this.#feed.next();
  }

  close(reason?: unknown): Promise<void> {
    return this.#feed.close(reason);
  }
}
