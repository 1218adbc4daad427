import { wrongType } from "../base/checks.ts";
import { shortRemainder } from "../base/chunkwise_error.ts";
import type { Puller } from "../base/puller.ts";
import { ignore } from "../base/waiting.ts";
import { isItems, type Items, readItems } from "../sources/read_items.ts";
import { type BatchConfig, batchConfigFor, type BatchOptions } from "./batch_options.ts";
import type { ReadyValues } from "./cursor.ts";
import { createRecords, readDirectly, Records } from "./records.ts";

/** Takes items one at a time, so that none is taken before a batch needs it. */
function oneByOne<T>(items: Items<T>): Puller<ReadyValues<T>> {
  const reader = readItems(items);
  return {
    async next() {
      const step = await reader.next();
      return step.done ? undefined : { values: [step.value as T] };
    },
    close: reader.close,
  };
}

/**
 * Groups items into non-empty arrays, in order: by number, bytes, time or content. If the input
 * fails, the items already taken come as a last batch, and then the error.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { batch, readLines } from "@chunkwise/core";
 *
 * const pairs = batch(readLines(new Blob(["a\nb\nc\n"])), 2);
 * assert.deepEqual(await pairs.toArray(), [["a", "b"], ["c"]]);
 * ```
 */
export function batch<T>(
  items: ReadableStream<T> | AsyncIterable<T> | Iterable<T>,
  sizeOrOptions: number | BatchOptions<T>,
): Records<T[]> {
  const config = batchConfigFor(sizeOrOptions);
  if (!isItems(items)) throw wrongType("items", "a stream or an iterable", items);
  const reader = items instanceof Records ? readDirectly(items as Records<T>) : undefined;
  const batcher = new Batcher(reader ?? oneByOne(items), config, reader?.cursor.signal);
  return createRecords(batcher, undefined, "nothing");
}

const TIME_IS_UP = /* @__PURE__ */ Symbol();

/** Regroups items by the rules of `batch`. */
class Batcher<T> implements Puller<ReadyValues<T[]>> {
  readonly #input: Puller<ReadyValues<T>>;
  readonly #config: BatchConfig<T>;
  readonly #signal: AbortSignal | undefined;
  #ready: T[][] = [];
  /** How many of the ready batches have been handed out, where they go one at a time. */
  #given = 0;
  #open: T[] = [];
  #bytes = 0;
  #deadline = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** A read of the input that was still pending when `maxWaitMs` ended a batch. */
  #pull: Promise<ReadyValues<T> | undefined> | undefined;
  /** When the latest items arrived. */
  #arrived = 0;
  #ended = false;
  #failure: { error: unknown } | undefined;

  /** `signal` is the one that aborts the input. */
  constructor(
    input: Puller<ReadyValues<T>>,
    config: BatchConfig<T>,
    signal: AbortSignal | undefined,
  ) {
    this.#input = input;
    this.#config = config;
    this.#signal = signal;
  }

  async next(): Promise<ReadyValues<T[]> | undefined> {
    if (this.#ready.length > 0) this.#signal?.throwIfAborted();
    while (this.#ready.length === 0) {
      if (this.#failure) throw this.#failure.error;
      if (this.#ended) return undefined;
      try {
        const items =
          await (this.#config.maxWaitMs === undefined ? this.#input.next() : this.#pullInTime());
        if (items === TIME_IS_UP) this.#flush();
        else if (items) { for (const item of items.values) this.#add(item); }
        else this.#finish();
      } catch (error) {
        this.#failure = { error };
        this.#flush();
      }
    }
    if (!this.#signal) return { values: this.#ready.splice(0) };
    // One block can make thousands of batches, and an abort must not wait for all of them.
    const values = [this.#ready[this.#given++]!];
    if (this.#given === this.#ready.length) this.#given = this.#ready.length = 0;
    return { values };
  }

  async #pullInTime(): Promise<ReadyValues<T> | undefined | typeof TIME_IS_UP> {
    const wait = this.#open.length > 0 ? this.#deadline - performance.now() : Infinity;
    if (wait <= 0) return TIME_IS_UP;
    const pull = this.#pull ??= this.#input.next().finally(() => this.#arrived = performance.now());
    pull.catch(ignore);
    const items = await new Promise<ReadyValues<T> | undefined | typeof TIME_IS_UP>(
      (resolve, reject) => {
        if (wait < Infinity) this.#timer = setTimeout(resolve, wait, TIME_IS_UP);
        pull.then(resolve, reject);
      },
    ).finally(() => clearTimeout(this.#timer));
    if (items !== TIME_IS_UP) this.#pull = undefined;
    return items;
  }

  #add(item: T): void {
    const { size, maxBytes, sizeOf, maxWaitMs, startsWhen, endsWhen } = this.#config;
    const bytes = maxBytes < Infinity ? sizeOf(item) : 0;
    if (typeof bytes !== "number" || !(bytes >= 0)) {
      throw wrongType("sizeOf(item)", "a number of at least 0", bytes);
    }
    if (startsWhen?.(item) || this.#bytes + bytes > maxBytes) this.#flush();
    if (this.#open.push(item) === 1) this.#deadline = this.#arrived + (maxWaitMs ?? 0);
    this.#bytes += bytes;
    if (endsWhen?.(item) || this.#open.length === size || this.#bytes > maxBytes) this.#flush();
  }

  #flush(): void {
    if (this.#open.length > 0) this.#ready.push(this.#open);
    this.#open = [];
    this.#bytes = 0;
  }

  #finish(): void {
    const { remainder, size } = this.#config;
    this.#ended = true;
    if (remainder === "keep") return this.#flush();
    const left = this.#open.splice(0).length;
    if (remainder === "drop" || left === 0) return;
    throw shortRemainder(`${left} of the ${size} items of a batch`);
  }

  close(reason?: unknown): Promise<void> {
    this.#ended = true;
    clearTimeout(this.#timer);
    return this.#input.close(reason);
  }
}
