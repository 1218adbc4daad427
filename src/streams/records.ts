import {
  checkLimit,
  checkOnlyOptions,
  requireFunction,
  requireInteger,
  requireLimit,
} from "../base/checks.ts";
import type { Puller } from "../base/puller.ts";
import { withoutDelimiters } from "../sources/read_items.ts";
import { callForEach, MapStage } from "./calls.ts";
import { Cursor, type Place, type ReadyValues } from "./cursor.ts";
import { DirectReader } from "./direct_reader.ts";
import { BatchIterator, ValueIterator } from "./iterators.ts";
import { changeBatches, dropValues, takeValues } from "./stages.ts";

/** A value with its span: the bytes `[start, end)` of the input, its delimiter included. */
export interface WithOffsets<T> {
  /** The record. */
  value: T;
  /** The first byte of its span. */
  start: number;
  /** The byte after its span, where the next record starts. */
  end: number;
}

/** A value with its span, and its number in the input. */
export interface WithLineNumber<T> extends WithOffsets<T> {
  /** Its number. Records that were skipped or filtered out keep theirs. */
  line: number;
}

/** The options of {@linkcode Records.map} and {@linkcode Records.forEach}. */
export interface CallOptions {
  /** For a function that returns a promise: the most calls under way at once. The default is 1. */
  concurrency?: number | undefined;
}

/** What a result stream knows of where its values lie: their lines and spans, their spans, or nothing. */
type Known = "lines" | "spans" | "nothing";

/** The `first` of `withLineNumbers`, shared along a chain so that errors give the same line numbers. */
export interface Numbering {
  first?: number;
}

function concurrencyOf(options: CallOptions | undefined): number {
  return checkLimit("concurrency", checkOnlyOptions(options, "concurrency").concurrency, 1) ?? 1;
}

/** Makes a result stream. Its batches must have places, unless `known` is "nothing". */
export let createRecords: <T>(
  batches: Puller<ReadyValues<T>>,
  signal: AbortSignal | undefined,
  known?: Known,
  numbering?: Numbering,
) => Records<T>;

/** Locks a result stream, to read it batch by batch. */
export let readDirectly: <T>(records: Records<T>, usesUp?: boolean) => DirectReader<T>;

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
 * await readLines(new Blob(["one\ntwo\n"])).forEach((line) => length += line.length);
 * assert.equal(length, 6);
 * ```
 */
export class Records<T> extends ReadableStream<T> {
  readonly #cursor: Cursor<T>;
  readonly #known: Known;
  readonly #numbering: Numbering;

  static {
    createRecords = (batches, signal, known = "lines", numbering = {}) =>
      new Records(new Cursor(batches, signal), known, numbering);
    readDirectly = (records, usesUp = true) => {
      records.#refuseIfUsed();
      return new DirectReader(records, records.#cursor, usesUp);
    };
  }

  private constructor(cursor: Cursor<T>, known: Known, numbering: Numbering) {
    if (!(cursor instanceof Cursor)) {
      throw new TypeError("Records come from a reader, such as readLines.");
    }
    // One value for each pull, and no queue: an error would throw away what was still in it.
    super({
      start(controller) {
        cursor.controller = controller;
      },
      async pull(controller) {
        cursor.pulled = true;
        while (cursor.index >= cursor.values.length) {
          if (!await cursor.fill()) return controller.close();
        }
        controller.enqueue(cursor.values[cursor.index++]!);
      },
      cancel: (reason) => cursor.close(reason),
    }, { highWaterMark: 0 });
    this.#cursor = cursor;
    this.#known = known;
    this.#numbering = numbering;
  }

  /** Iterates over the values. Leaving the loop cancels the input, unless `preventCancel` is set. */
  override values(options?: { preventCancel?: boolean }): AsyncIteratorObject<T, undefined> {
    return new ValueIterator(readDirectly(this, options?.preventCancel !== true)) as never;
  }

  /** The same as {@linkcode Records.values}. */
  override [Symbol.asyncIterator](
    options?: { preventCancel?: boolean },
  ): AsyncIteratorObject<T, undefined> {
    return this.values(options);
  }

  /** As for any stream, but refused if this one has been read. */
  override async pipeTo(
    target: WritableStream<T>,
    options?: Parameters<ReadableStream["pipeTo"]>[1],
  ): Promise<void> {
    await this.#handOver(() => super.pipeTo(target, options), options);
  }

  /** As for any stream, but refused if this one has been read. */
  override pipeThrough<U>(
    transform: ReadableWritablePair<U, T>,
    options?: Parameters<ReadableStream["pipeTo"]>[1],
  ): ReadableStream<U> {
    return this.#handOver(() => super.pipeThrough(transform, options), options);
  }

  /** As for any stream, but refused if this one has been read. */
  override tee(): [ReadableStream<T>, ReadableStream<T>] {
    return this.#handOver(() => super.tee());
  }

  /** Runs a standard method that reads the whole stream, if it accepts its arguments. */
  #handOver<Result>(method: () => Result, options?: { preventCancel?: boolean }): Result {
    this.#refuseIfUsed();
    const wasLocked = this.locked;
    const result = method();
    if (this.locked && !wasLocked && !options?.preventCancel) this.#cursor.isUsed = true;
    return result;
  }

  /** A stream that has been read would pass for an empty one, and a writer would empty its file. */
  #refuseIfUsed(): void {
    if (!this.#cursor.isUsed) return;
    throw new TypeError(
      "This stream was already read, and can be read only once. Call the reader again. To go on " +
        "after a loop, loop over `values({ preventCancel: true })`.",
    );
  }

  /** Iterates over arrays of values, as many as each block held, never none. */
  batches(): AsyncIterableIterator<T[]> & AsyncIteratorObject<T[]> {
    return new BatchIterator(readDirectly(this)) as never;
  }

  /** The same values with their spans. This stream is locked from then on. */
  withOffsets(): Records<WithOffsets<T>> {
    return this.#withPlaces("withOffsets", (value, { start, end }) => ({ value, start, end }));
  }

  /**
   * The same values with their spans and line numbers. `first` is the number of the first record that
   * is read, for a range or a checkpoint.
   */
  withLineNumbers(first = 1): Records<WithLineNumber<T>> {
    requireInteger("first", first, 0);
    if (this.#known === "spans") {
      throw new TypeError("Line numbers are not known in reverse. Use withOffsets().");
    }
    this.#numbering.first = first;
    return this.#withPlaces("withLineNumbers", (value, { start, end, linesBefore }) => (
      { value, line: first + linesBefore, start, end }
    ));
  }

  /**
   * The results of `fn` for each value, in order. It is waited for only where it returns a promise.
   *
   * @example
   * ```ts
   * import assert from "node:assert/strict";
   * import { readLines } from "@chunkwise/core";
   *
   * const numbers = readLines(new Blob(["id\n1\n2\n3\n4\n"])).drop(1).map(Number);
   * assert.deepEqual(await numbers.filter((n) => n > 1).take(2).toArray(), [2, 3]);
   * ```
   */
  map<U>(fn: (value: T, index: number) => U, options?: CallOptions): Records<Awaited<U>> {
    requireFunction("fn", fn);
    const concurrency = concurrencyOf(options);
    return this.#through((input) => new MapStage<T, Awaited<U>>(input, fn, concurrency, false));
  }

  /** The values for which `fn` is true, or gives a promise of true. */
  filter<U extends T>(fn: (value: T, index: number) => value is U): Records<U>;
  /** The values for which `fn` is true, or gives a promise of true. */
  filter(fn: (value: T, index: number) => unknown): Records<T>;
  filter(fn: (value: T, index: number) => unknown): Records<T> {
    requireFunction("fn", fn);
    return this.#subset((input) => new MapStage<T, T>(input, fn, 1, true));
  }

  /** The first `n` values. The input is cancelled after the last of them. */
  take(n: number): Records<T> {
    requireLimit("n", n, 0);
    return this.#subset((input) => takeValues(input, n));
  }

  /** All but the first `n` values. */
  drop(n: number): Records<T> {
    requireLimit("n", n, 0);
    return this.#subset((input) => dropValues(input, n));
  }

  /**
   * Calls `fn` on each value, and waits only where it returns a promise. If a call or the input fails,
   * this rejects with the first error, after the calls under way have settled.
   */
  async forEach(fn: (value: T, index: number) => unknown, options?: CallOptions): Promise<void> {
    requireFunction("fn", fn);
    const concurrency = concurrencyOf(options);
    await callForEach(readDirectly(this), fn, concurrency);
  }

  #withPlaces<U>(method: string, combine: (value: T, place: Place) => U): Records<U> {
    if (this.#known === "nothing") {
      throw new TypeError(
        `Batches and sorted lines have no offsets. Call ${method}() before batching.`,
      );
    }
    return this.#through((input) =>
      changeBatches(input, ({ values, place }) => (
        { values: values.map((value, i) => combine(value, place!(i))), place }
      ))
    );
  }

  /** Locks this stream, and gives what comes out of a stage behind it. */
  #through<U>(stage: (input: DirectReader<T>) => Puller<ReadyValues<U>>): Records<U> {
    const reader = readDirectly(this);
    return createRecords(stage(reader), reader.cursor.signal, this.#known, this.#numbering);
  }

  /** The same for a stage that passes values on unchanged, and so still without their delimiters. */
  #subset(stage: (input: DirectReader<T>) => Puller<ReadyValues<T>>): Records<T> {
    const subset = this.#through(stage);
    if (withoutDelimiters.has(this)) withoutDelimiters.add(subset);
    return subset;
  }

  /** Collects all values. */
  async toArray(): Promise<T[]> {
    const all: T[] = [];
    for await (const values of this.batches()) for (const value of values) all.push(value);
    return all;
  }
}
