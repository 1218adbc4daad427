import { batch } from "./batch.ts";
import type { BatchOptions } from "./batch_options.ts";
import type { Records } from "./records.ts";
import { replaceReadable } from "./transform.ts";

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
export class BatchStream<T> extends TransformStream<T, T[]> {
  /** The batches. */
  declare readonly readable: Records<T[]>;

  /** Takes the size or the options of {@linkcode batch}. */
  constructor(options: number | BatchOptions<T>) {
    // A transformer of its own, because workerd's default one takes only bytes.
    super({ transform: (item, controller) => controller.enqueue(item as never) });
    replaceReadable(this, (items: ReadableStream<T>) => batch(items, options));
  }
}
