import { BackwardBlocks } from "../blocks/backward_blocks.ts";
import { configFor } from "../blocks/config.ts";
import { toBytes } from "../blocks/decode.ts";
import type { RecordOptions } from "../blocks/options.ts";
import { toRecords } from "../blocks/to_records.ts";
import type { SeekableInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import type { Records } from "../streams/records.ts";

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
export function readRecordsReverse(
  input: SeekableInput,
  options?: RecordOptions,
): Records<Uint8Array> {
  const config = configFor("bytes", options);
  return toRecords(new BackwardBlocks(openHandle(input), config), config, toBytes, true);
}
