import { BackwardBlocks } from "../blocks/backward_blocks.ts";
import { configFor } from "../blocks/config.ts";
import { toLines } from "../blocks/decode.ts";
import type { LineOptions } from "../blocks/options.ts";
import { toRecords } from "../blocks/to_records.ts";
import type { SeekableInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import type { Records } from "../streams/records.ts";

/**
 * Reads exactly the lines of {@linkcode readLines}, last first, starting at the end of the input.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readLinesReverse } from "@chunkwise/core";
 *
 * assert.deepEqual(await readLinesReverse(new Blob(["a\nb\nc"])).toArray(), ["c", "b", "a"]);
 * ```
 */
export function readLinesReverse(input: SeekableInput, options?: LineOptions): Records<string> {
  const config = configFor("strings", options);
  return toRecords(new BackwardBlocks(openHandle(input), config), config, toLines, true);
}
