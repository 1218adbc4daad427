import type { Seekable } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import type { Records } from "../streams/records.ts";
import { BackwardBlocks } from "../blocks/backward_blocks.ts";
import { toBytes } from "../blocks/convert.ts";
import type { RecordOptions } from "../blocks/options.ts";
import { planFor } from "../blocks/config.ts";
import { valuesOf } from "../blocks/to_records.ts";

/**
 * Reads exactly the records of {@linkcode readRecords}, last first, starting at the end of the
 * input.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readRecordsReverse } from "@chunkwise/core";
 *
 * const records = readRecordsReverse(Uint8Array.of(1, 0, 2), { delimiter: "\0" });
 * assert.deepEqual(await records.toArray(), [Uint8Array.of(2), Uint8Array.of(1)]);
 * ```
 */
export function readRecordsReverse(input: Seekable, options?: RecordOptions): Records<Uint8Array> {
  const plan = planFor("bytes", options);
  return valuesOf(new BackwardBlocks(openHandle(input), plan), plan, toBytes, true);
}
