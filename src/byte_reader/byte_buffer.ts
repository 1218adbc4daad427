import { EMPTY } from "../base/bytes.ts";
import { abortable, ignore } from "../base/waiting.ts";
import type { RawFeed } from "../blocks/raw_feed.ts";
import { ChunkJoiner } from "../scan/chunk_joiner.ts";
import { FIRST_READ } from "../sources/range_feed.ts";

/** What an {@linkcode Attempt} gives when the buffer does not yet hold what it needs. */
export const NEEDS_MORE: unique symbol = Symbol();

/** Tries to serve a call from the buffer. It is called again whenever that has grown. */
export type Attempt<T> = () => T | typeof NEEDS_MORE;

/** The bytes that have been read but not consumed, and the queue of calls that wait for them. */
export class ByteBuffer {
  /** The unconsumed bytes are those of `bytes` from `at` on. */
  bytes = EMPTY;
  at = 0;
  /** Whether no more will come. */
  ended = false;
  readonly #feed: RawFeed;
  readonly #signal: AbortSignal | undefined;
  readonly #stop = new AbortController();
  readonly #abort = (): unknown => this.close(this.#signal!.reason);
  #joiner: ChunkJoiner;
  /** How many calls are in the queue. `#last` is the latest of them. */
  #waiting = 0;
  #last: Promise<unknown> = Promise.resolve();
  /** Why the input was cancelled. What is buffered can still be read. */
  #failure: { error: unknown } | undefined;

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
    const result = this.isIdle ? attempt() : NEEDS_MORE;
    if (result !== NEEDS_MORE) return Promise.resolve(result);
    return this.enqueue(() => this.fillUntil(attempt));
  }

  /** Runs `work` after all earlier calls. */
  enqueue<T>(work: () => Promise<T>): Promise<T> {
    this.#waiting++;
    const result = this.#last.then(() => {
      this.#stop.signal.throwIfAborted();
      this.#signal?.throwIfAborted();
      return abortable(work(), this.#stop.signal);
    }).catch(async (error) => {
      if (this.#failure) await this.#feed.close(error);
      throw error;
    }).finally(() => this.#waiting--);
    this.#last = result.catch(ignore);
    return result;
  }

  /** Reads on until an attempt succeeds. Call it only from within `enqueue`. */
  async fillUntil<T>(attempt: Attempt<T>): Promise<T> {
    for (let result = attempt();; result = attempt()) {
      if (result !== NEEDS_MORE) return result;
      await this.#readMore();
    }
  }

  /** Skips up to `length` bytes, and tells how many. Call it only from within `enqueue`. */
  async skip(length: number): Promise<number> {
    const from = this.offset;
    const isFar = length - this.length > FIRST_READ && !this.ended && !this.#failure;
    const offset = isFar ? await this.#fromFeed(() => this.#feed.seek(from + length)) : undefined;
    if (offset !== undefined) {
      this.#joiner = new ChunkJoiner(offset);
      [this.bytes, this.at] = [EMPTY, 0];
    }
    return await this.fillUntil(() => {
      this.at += Math.min(this.length, from + length - this.offset);
      return this.ended || this.offset === from + length ? this.offset - from : NEEDS_MORE;
    });
  }

  async #readMore(): Promise<void> {
    if (this.#failure) throw this.#failure.error;
    const { offset } = this;
    this.#joiner.release(offset);
    [this.bytes, this.at] = [this.#joiner.view(offset, this.#joiner.end), 0];
    const chunk = await this.#fromFeed(() => this.#feed.next());
    this.#stop.signal.throwIfAborted();
    if (chunk) this.#joiner.push(chunk);
    this.bytes = this.#joiner.view(offset, this.#joiner.end);
    this.ended = !chunk;
    if (!this.ended) return;
    this.#signal?.removeEventListener("abort", this.#abort);
    await this.#feed.close();
  }

  async #fromFeed<T>(call: () => Promise<T>): Promise<T> {
    try {
      return await call();
    } catch (error) {
      throw this.cancelWith(error);
    }
  }

  /** Cancels the input because of an error, and gives that error back. */
  cancelWith(error: unknown): unknown {
    if (this.#failure) return error;
    this.#failure = { error };
    // The feed may reuse its chunk once it is closed.
    [this.bytes, this.at] = [this.bytes.slice(this.at), 0];
    this.#feed.close(error);
    return error;
  }

  /** Cancels the input. Calls that wait, and all later ones, reject with `reason`. */
  close(reason: unknown): Promise<void> {
    this.#signal?.removeEventListener("abort", this.#abort);
    this.#waiting = Infinity;
    this.#stop.abort(reason);
    return this.#feed.close(reason);
  }
}
