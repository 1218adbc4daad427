import { EMPTY } from "../base/bytes.ts";
import { abortable, ignore } from "../base/waiting.ts";
import type { RawFeed } from "../blocks/raw_feed.ts";
import { ChunkJoiner } from "../scan/chunk_joiner.ts";
import { FIRST_READ } from "../sources/range_feed.ts";

/** What an {@linkcode Attempt} gives when the buffer does not yet hold what it needs. */
export const NEEDS_MORE: unique symbol = Symbol();

/** Tries to serve a call from the buffer. It is called again whenever that has grown. */
export type Attempt<T> = () => T | typeof NEEDS_MORE;

/** Room for up to this many bytes is kept for later calls. Reading a file needs a little over 1 MiB. */
const KEPT_ROOM = 4 * 1024 * 1024;

/** The bytes that have been read but not consumed, and the queue of calls that wait for them. */
export class ByteBuffer {
  /** The unconsumed bytes are those of `bytes` from `at` on. */
  bytes = EMPTY;
  at = 0;
  /** Whether no more will come. */
  ended = false;
  /** Dropped once it is closed, with the input and the buffers that it holds. */
  #feed: RawFeed | undefined;
  #feedClosed: Promise<void> = Promise.resolve();
  readonly #signal: AbortSignal | undefined;
  readonly #stop = new AbortController();
  readonly #abort = (): unknown => this.close(this.#signal!.reason);
  #joiner: ChunkJoiner;
  /** The most bytes that `#joiner` has had to make room for. That room never shrinks. */
  #room = 0;
  /** How many calls are in the queue. `#last` is the latest of them. */
  #waiting = 0;
  #last: Promise<unknown> = Promise.resolve();
  /** Why the input was cancelled. What is buffered can still be read. */
  #failure: { error: unknown } | undefined;
  /** The error that takes the place of a clean end, once every byte has been consumed. */
  #faultAtEnd: unknown;

  constructor(feed: RawFeed, signal: AbortSignal | undefined) {
    this.#feed = feed;
    this.#joiner = new ChunkJoiner(feed.offset);
    this.#signal = signal;
    if (signal?.aborted) this.#abort();
    else signal?.addEventListener("abort", this.#abort);
  }

  /** The number of unconsumed bytes. */
  get length(): number {
    return this.bytes.length - this.at;
  }

  /** The offset in the input of the first of them. */
  get offset(): number {
    return this.#joiner.end - this.length;
  }

  /** Whether a call can be served without waiting its turn. */
  get isIdle(): boolean {
    // The abort listener is removed at the end of the input, so the signal is checked here.
    return this.#waiting === 0 && !(this.ended && this.#signal?.aborted);
  }

  /** Whether it has been closed or aborted. */
  get isClosed(): boolean {
    return this.#stop.signal.aborted;
  }

  /** Consumes up to `length` bytes, and gives a copy of them. */
  take(length: number): Uint8Array {
    const taken = this.bytes.slice(this.at, this.at + length);
    this.at += taken.length;
    return taken;
  }

  /** Serves a call, after all earlier ones. */
  serve<T>(attempt: Attempt<T>): Promise<T> {
    const result = this.isIdle && !this.#faultAtEnd ? attempt() : NEEDS_MORE;
    if (result === NEEDS_MORE) return this.enqueue(() => this.fillUntil(attempt));
    this.#shrink();
    return Promise.resolve(result);
  }

  /** Runs `work` after all earlier calls. */
  enqueue<T>(work: () => Promise<T>): Promise<T> {
    this.#waiting++;
    const result = this.#last.then(() => {
      this.#stop.signal.throwIfAborted();
      this.#signal?.throwIfAborted();
      return abortable(work(), this.#stop.signal);
    }).catch(async (error) => {
      if (this.#failure) await this.#feedClosed;
      throw error;
    }).finally(() => this.#waiting--);
    // It must not keep the result alive.
    this.#last = result.then(ignore, ignore);
    return result;
  }

  /** Reads on until an attempt succeeds. Call it only from within `enqueue`. */
  async fillUntil<T>(attempt: Attempt<T>): Promise<T> {
    for (;;) {
      if (this.#faultAtEnd && this.length === 0) throw this.#faultAtEnd;
      const result = attempt();
      if (result !== NEEDS_MORE) {
        this.#shrink();
        return result;
      }
      await this.#readMore();
      // `close` empties the buffer, which an attempt that is under way does not expect.
      this.#stop.signal.throwIfAborted();
    }
  }

  /** Skips up to `length` bytes, and tells how many. Call it only from within `enqueue`. */
  async skip(length: number): Promise<number> {
    const from = this.offset;
    const isFar = length - this.length > FIRST_READ && !this.ended && !this.#failure;
    const offset = isFar ? await this.#fromFeed((feed) => feed.seek(from + length)) : undefined;
    this.#stop.signal.throwIfAborted();
    if (offset !== undefined) this.#restart(offset, EMPTY);
    return await this.fillUntil(() => {
      this.at += Math.min(this.length, from + length - this.offset);
      return this.ended || this.offset === from + length ? this.offset - from : NEEDS_MORE;
    });
  }

  async #readMore(): Promise<void> {
    if (this.#failure) throw this.#failure.error;
    this.#shrink();
    const { offset, length } = this;
    this.#joiner.release(offset);
    [this.bytes, this.at] = [this.#joiner.view(offset, this.#joiner.end), 0];
    const chunk = await this.#fromFeed((feed) => feed.next());
    this.#stop.signal.throwIfAborted();
    if (chunk) this.#joiner.push(chunk);
    this.bytes = this.#joiner.view(offset, this.#joiner.end);
    if (length > 0) this.#room = Math.max(this.#room, this.length);
    this.ended = !chunk;
    if (!this.ended) return;
    this.#faultAtEnd = this.#feed!.faultAtEnd;
    this.#signal?.removeEventListener("abort", this.#abort);
    await this.#closeFeed();
  }

  /** Gives back the room that a large read needed, once most of it has been consumed. */
  #shrink(): void {
    if (this.#room > KEPT_ROOM && this.length < this.#room / 4) this.#keepOnlyUnconsumed();
  }

  #keepOnlyUnconsumed(): void {
    this.#restart(this.offset, this.bytes.slice(this.at));
  }

  /** Drops all that is buffered, and holds `bytes`, which lie at `offset` of the input, instead. */
  #restart(offset: number, bytes: Uint8Array): void {
    this.#joiner = new ChunkJoiner(offset);
    this.#joiner.push(bytes);
    [this.bytes, this.at, this.#room] = [bytes, 0, bytes.length];
  }

  #closeFeed(reason?: unknown): Promise<void> {
    const feed = this.#feed;
    this.#feed = undefined;
    return feed ? this.#feedClosed = feed.close(reason) : this.#feedClosed;
  }

  async #fromFeed<T>(call: (feed: RawFeed) => Promise<T>): Promise<T> {
    try {
      return await call(this.#feed!);
    } catch (error) {
      throw this.cancelWith(error);
    }
  }

  /** Cancels the input because of an error, and gives that error back. */
  cancelWith(error: unknown): unknown {
    if (this.#failure) return error;
    this.#failure = { error };
    // The feed may reuse its chunk once it is closed.
    this.#keepOnlyUnconsumed();
    this.#closeFeed(error);
    return error;
  }

  /** Cancels the input. Calls that wait, and all later ones, reject with `reason`. */
  close(reason: unknown): Promise<void> {
    this.#signal?.removeEventListener("abort", this.#abort);
    this.#waiting = Infinity;
    this.#stop.abort(reason);
    this.#restart(this.offset, EMPTY);
    return this.#closeFeed(reason);
  }
}
