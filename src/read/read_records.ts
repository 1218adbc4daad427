import { configFor } from "../blocks/config.ts";
import { toBytes } from "../blocks/decode.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import type { RecordOptions } from "../blocks/options.ts";
import { toRecords } from "../blocks/to_records.ts";
import type { Input } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import type { Records } from "../streams/records.ts";

/**
 * Reads the delimited records of an input as bytes, just as they are. The records of one block
 * may be views of one buffer, which never changes afterwards.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readRecords } from "@chunkwise/core";
 *
 * const records = readRecords(Uint8Array.of(1, 2, 0, 3), { delimiter: Uint8Array.of(0) });
 * assert.deepEqual(await records.toArray(), [Uint8Array.of(1, 2), Uint8Array.of(3)]);
 * ```
 */
export function readRecords(input: Input, options?: RecordOptions): Records<Uint8Array> {
  const config = configFor("bytes", options);
  return toRecords(new ForwardBlocks(openHandle(input), config), config, toBytes);
}
