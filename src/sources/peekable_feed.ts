import { concat, EMPTY } from "../base/bytes.ts";
import type { Feed } from "./handle.ts";

/** Looks ahead in a feed. It keeps the bytes that it has seen, and `rest` gives them back. */
export class PeekableFeed {
  /** The offset in the input of the first byte that is kept. */
  offset: number;
  /** The offset after the last. */
  #end: number;
  readonly #feed: Feed;
  #chunks: Uint8Array[] = [];
  /** The read that found the end or a failure, which later reads find too. */
  #lastRead: Promise<Uint8Array | undefined> | undefined;

  /** The feed begins at `offset`. */
  constructor(feed: Feed, offset = 0) {
    this.#feed = feed;
    this.offset = this.#end = offset;
  }

  /** Whether the feed has ended or failed. A failure is thrown after the bytes before it. */
  get ended(): boolean {
    return this.#lastRead !== undefined;
  }

  /** The bytes that are kept, in one piece. */
  get head(): Uint8Array {
    if (this.#chunks.length > 1) this.#chunks = [concat(this.#chunks)];
    return this.#chunks[0] ?? EMPTY;
  }

  /** Keeps one more chunk and gives it, unless the feed has `ended`. It never rejects. */
  async more(): Promise<Uint8Array | undefined> {
    if (this.ended) return undefined;
    // The latest chunk is only lent.
    if (this.#chunks.length > 0) this.#chunks.push(this.#chunks.pop()!.slice());
    const read = this.#feed.next();
    const chunk = await read.catch(() => undefined);
    if (chunk) this.#chunks.push(chunk);
    else this.#lastRead = read;
    this.#end += chunk?.length ?? 0;
    return chunk;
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

  /**
   * The bytes from `offset` on, which stay kept. Closing it leaves the feed open. Once `mostKept` bytes
   * are kept it fails, since to end would pass for the end of the input.
   */
  peek(mostKept = Infinity): Feed {
    const kept = this.#chunks.toReversed();
    const readOn = async () => {
      if (this.#end - this.offset < mostKept) return await this.more() ?? this.#lastRead;
      throw new RangeError(`Cannot look further ahead than ${mostKept} bytes.`);
    };
    return { next: async () => kept.pop() ?? await readOn(), close: () => Promise.resolve() };
  }

  /** The bytes from an offset on, once the looking is over. */
  rest(from = this.offset): Feed {
    this.dropBefore(from);
    const kept = this.#chunks.splice(0).reverse();
    const readOn = () => this.#lastRead ?? this.#feed.next();
    const next = () => kept.length > 0 ? Promise.resolve(kept.pop()) : readOn();
    return { next, close: this.close };
  }

  readonly close = (reason?: unknown): Promise<void> => this.#feed.close(reason);
}

/** The feed that `choose` makes of the whole of `feed`, once it has seen the first chunk. */
export function chooseByFirstChunk(
  feed: Feed,
  choose: (first: Uint8Array, whole: Feed) => Feed,
): Feed {
  let chosen: Feed | undefined;
  async function begin(): Promise<Uint8Array | undefined> {
    const front = new PeekableFeed(feed);
    chosen = choose(await front.peek().next() ?? EMPTY, front.rest());
    return chosen.next();
  }
  return {
    next: () => chosen ? chosen.next() : begin(),
    close: (reason) => (chosen ?? feed).close(reason),
  };
}
