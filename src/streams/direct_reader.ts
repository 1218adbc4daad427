import type { Puller } from "../base/puller.ts";
import { ignore } from "../base/waiting.ts";
import type { Cursor, ReadyValues } from "./cursor.ts";

/** The state that a `Records` stream shares with its {@linkcode DirectReader}. */
export interface StreamState<T> {
  cursor: Cursor<T>;
  controller?: ReadableStreamDefaultController<T>;
  /** Whether a standard reader has pulled: a value may then be queued, or on its way there. */
  pulled: boolean;
  /** Set once a loop, a method, a pipe or a writer has finished or cancelled it. */
  isUsed?: boolean;
}

/**
 * Locks a result stream and reads straight from its cursor, which is far faster than its queue. The
 * stream still ends up closed, errored or cancelled, and unlocked, as after any other reader.
 */
export class DirectReader<T> implements Puller<ReadyValues<T>> {
  readonly cursor: Cursor<T>;
  readonly usesUp: boolean;
  readonly #state: StreamState<T>;
  #reader: ReadableStreamDefaultReader<T> | undefined;

  /** Unless it `usesUp` the stream, a later reader finds that empty, and is not refused. */
  constructor(stream: ReadableStream<T>, state: StreamState<T>, usesUp: boolean) {
    this.usesUp = usesUp;
    this.#reader = stream.getReader();
    this.#state = state;
    this.cursor = state.cursor;
  }

  /** As {@linkcode Cursor.fill}. */
  async fill(): Promise<boolean> {
    const state = this.#state;
    if (!this.#reader) return false;
    try {
      if (state.pulled) {
        // Take one value the standard way, which empties the queue, and put it back.
        const { done } = await this.#reader.read();
        if (!done && this.cursor.index > 0) this.cursor.index--;
        state.pulled = false;
      }
      if (await this.cursor.fill()) return true;
      await this.close();
      return false;
    } catch (error) {
      state.controller!.error(error);
      this.release();
      throw error;
    }
  }

  async next(): Promise<ReadyValues<T> | undefined> {
    // An abort may empty the cursor between two steps; the next `fill` then reports it.
    while (await this.fill()) {
      if (this.cursor.index < this.cursor.values.length) return this.cursor.takeBatch();
    }
  }

  poll(): ReadyValues<T> | undefined {
    const isReady = this.#reader && !this.#state.pulled && this.cursor.poll();
    return isReady ? this.cursor.takeBatch() : undefined;
  }

  /** Unlocks the stream, and leaves it to be read on. */
  release(): void {
    this.#reader?.releaseLock();
    this.#reader = undefined;
  }

  async close(reason?: unknown): Promise<void> {
    if (this.#reader && this.usesUp) this.#state.isUsed = true;
    // Cancelling also ends a stream that has run out, and rejects only for one that has failed.
    const cancelled = this.#reader?.cancel(reason).catch(ignore);
    this.release();
    await cancelled;
  }
}
