import { batch } from "./batch.ts";
import type { BatchOptions } from "./batch_options.ts";
import { ReaderStream } from "./transform.ts";

/**
 * {@linkcode batch} as a transform stream.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { BatchStream, readLines } from "@chunkwise/core";
 *
 * const batches = new BatchStream<string>({ size: 2 });
 * readLines(new Blob(["a\nb\nc\n"])).pipeThrough(batches);
 * assert.deepEqual(await batches.readable.toArray(), [["a", "b"], ["c"]]);
 * ```
 */
export class BatchStream<T> extends ReaderStream<T, T[]> {
  /** Takes the size or the options of {@linkcode batch}. */
  constructor(options: number | BatchOptions<T>) {
    super((items) => batch(items, options), false);
  }
}
