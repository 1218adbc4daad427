import type { RecordOptions } from "../blocks/options.ts";
import { ReaderStream } from "../streams/transform.ts";
import { readRecords } from "./read_records.ts";

/**
 * {@linkcode readRecords} as a transform stream.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { SplitStream } from "@chunkwise/core";
 *
 * const records = new SplitStream({ delimiter: "," });
 * new Blob(["a,b"]).stream().pipeThrough(records);
 * assert.deepEqual(await records.readable.toArray(), [Uint8Array.of(97), Uint8Array.of(98)]);
 * ```
 */
export class SplitStream extends ReaderStream<Uint8Array, Uint8Array> {
  /** Takes the options of {@linkcode readRecords}. */
  constructor(options?: RecordOptions) {
    super((chunks) => readRecords(chunks, options));
  }
}
