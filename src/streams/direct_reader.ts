import type { Puller } from "../base/puller.ts";
import { ignore } from "../base/waiting.ts";
import type { Cursor, ReadyValues } from "./cursor.ts";

/**
 * Locks a result stream and reads straight from its cursor, which is far faster than its queue. The
 * stream still ends up closed, errored or cancelled, and unlocked, as after any other reader.
 */
export class DirectReader<T> implements Puller<ReadyValues<T>> {
  readonly cursor: Cursor<T>;
  readonly usesUp: boolean;
  #reader: ReadableStreamDefaultReader<T> | undefined;

  /** Unless it `usesUp` the stream, a later reader finds that empty, and is not refused. */
  constructor(stream: ReadableStream<T>, cursor: Cursor<T>, usesUp: boolean) {
    this.usesUp = usesUp;
    this.#reader = stream.getReader();
    this.cursor = cursor;
  }

  /** As {@linkcode Cursor.fill}. */
  async fill(): Promise<boolean> {
    const { cursor } = this;
    if (!this.#reader) return false;
    try {
      if (cursor.pulled) {
        // Take one value the standard way, which empties the queue, and put it back.
        const { done } = await this.#reader.read();
        if (!done && this.cursor.index > 0) this.cursor.index--;
        cursor.pulled = false;
      }
      if (await this.cursor.fill()) return true;
      await this.close();
      return false;
    } catch (error) {
      cursor.controller.error(error);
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
    const isReady = this.#reader && !this.cursor.pulled && this.cursor.poll();
    return isReady ? this.cursor.takeBatch() : undefined;
  }

  /** Unlocks the stream, and leaves it to be read on. */
  release(): void {
    this.#reader?.releaseLock();
    this.#reader = undefined;
  }

  async close(reason?: unknown): Promise<void> {
    if (this.#reader && this.usesUp) this.cursor.isUsed = true;
    // Cancelling also ends a stream that has run out, and rejects only for one that has failed.
    const cancelled = this.#reader?.cancel(reason).catch(ignore);
    this.release();
    await cancelled;
  }
}
