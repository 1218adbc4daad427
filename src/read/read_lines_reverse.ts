import type { Seekable } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import type { Records } from "../streams/records.ts";
import { BackwardBlocks } from "./backward_blocks.ts";
import { toLines } from "./convert.ts";
import type { LineOptions } from "./options.ts";
import { planFor } from "./plan.ts";
import { valuesOf } from "./values.ts";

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
export function readLinesReverse(input: Seekable, options?: LineOptions): Records<string> {
  const plan = planFor("strings", options);
  return valuesOf(new BackwardBlocks(openHandle(input), plan), plan, toLines, true);
}
