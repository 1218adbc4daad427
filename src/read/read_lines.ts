import { configFor } from "../blocks/config.ts";
import { toLines } from "../blocks/decode.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import type { LineOptions } from "../blocks/options.ts";
import { toRecords } from "../blocks/to_records.ts";
import type { TextInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import type { Records } from "../streams/records.ts";

/**
 * Reads the lines of an input as strings. It recognises gzip, zstd, UTF-16 and UTF-32, and drops a BOM.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readLines } from "@chunkwise/core";
 *
 * const lines = [];
 * for await (const line of readLines(new Blob(["one\r\ntwo\n"]))) lines.push(line);
 * assert.deepEqual(lines, ["one", "two"]);
 * ```
 */
export function readLines(input: TextInput, options?: LineOptions): Records<string> {
  const config = configFor("strings", options);
  return toRecords(new ForwardBlocks(openHandle(input, config.isText), config), config, toLines);
}
