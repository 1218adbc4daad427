import { wrongType } from "../base/checks.ts";
import type { Puller } from "../base/puller.ts";
import { isItems, type Items, readItems } from "../sources/read_items.ts";
import { batchConfigFor, type BatchOptions } from "./batch_options.ts";
import { Batcher } from "./batcher.ts";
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
