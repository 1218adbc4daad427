import type { Puller } from "../base/puller.ts";
import { Cursor, type ReadyValues } from "./cursor.ts";
import { DirectReader, type StreamState } from "./direct_reader.ts";
import { BatchIterator, ValueIterator } from "./iterators.ts";

/** A value with its span: the bytes `[start, end)` of the input, its delimiter included. */
export interface WithOffsets<T> {
  /** The record. */
  value: T;
  /** The first byte of its span. */
  start: number;
  /** The byte after its span, where the next record starts. */
  end: number;
}

/** Makes a result stream. `offsets` says whether its batches have spans, as they do by default. */
export let createRecords: <T>(
  batches: Puller<ReadyValues<T>>,
  signal: AbortSignal | undefined,
  offsets?: boolean,
) => Records<T>;

/** Locks a result stream, to read it batch by batch. */
export let readDirectly: <T>(records: Records<T>) => DirectReader<T>;

/**
 * What every reader returns: a `ReadableStream` that also has faster ways through it. It reads
 * nothing before the first pull, and can be read once.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readLines } from "@chunkwise/core";
 *
 * let length = 0;
 * for await (const lines of readLines(new Blob(["one\ntwo\n"])).batches()) {
 *   for (const line of lines) length += line.length;
 * }
 * assert.equal(length, 6);
 * ```
 */
export class Records<T> extends ReadableStream<T> {
  readonly #state: StreamState<T>;
  readonly #offsets: boolean;

  static {
    createRecords = (batches, signal, offsets = true) =>
      new Records({ cursor: new Cursor(batches, signal), pulled: false }, offsets);
    readDirectly = (records) => new DirectReader(records, records.#state);
  }

  private constructor(state: StreamState<T>, offsets: boolean) {
    if (!state?.cursor) throw new TypeError("Records come from a reader, such as readLines.");
    const { cursor } = state;
    // One value for each pull, and no queue: an error would throw away what was still in it.
    super({
      start(controller) {
        state.controller = controller;
      },
      async pull(controller) {
        state.pulled = true;
        while (cursor.index >= cursor.values.length) {
          if (!await cursor.fill()) return controller.close();
        }
        controller.enqueue(cursor.values[cursor.index++]!);
      },
      cancel: (reason) => cursor.close(reason),
    }, { highWaterMark: 0 });
    this.#state = state;
    this.#offsets = offsets;
  }

  /** Iterates over the values. Leaving the loop cancels the input, unless `preventCancel` is set. */
  override values(options?: { preventCancel?: boolean }): AsyncIteratorObject<T, undefined> {
    return new ValueIterator(readDirectly(this), options?.preventCancel === true) as never;
  }

  /** The same as {@linkcode Records.values}. */
  override [Symbol.asyncIterator](
    options?: { preventCancel?: boolean },
  ): AsyncIteratorObject<T, undefined> {
    return this.values(options);
  }

  /** Iterates over arrays of values, as many as each block held, never none. The fastest way. */
  batches(): AsyncIterableIterator<T[]> & AsyncIteratorObject<T[]> {
    return new BatchIterator(readDirectly(this), false) as never;
  }

  /** The same values with their spans. This stream is locked from then on. */
  withOffsets(): Records<WithOffsets<T>> {
    if (!this.#offsets) {
      throw new TypeError("Batches have no offsets: call withOffsets() before batching.");
    }
    const reader = readDirectly(this);
    return createRecords({
      async next() {
        const batch = await reader.next();
        if (!batch) return undefined;
        const span = batch.span!;
        const values = batch.values.map((value, i) => (
          { value, start: span(i, 0), end: span(i, 1) }
        ));
        return { values, span };
      },
      close: (reason) => reader.close(reason),
    }, reader.cursor.signal);
  }

  /** Collects all values. */
  async toArray(): Promise<T[]> {
    const all: T[] = [];
    for await (const values of this.batches()) for (const value of values) all.push(value);
    return all;
  }
}
