import { checkLimit } from "../base/checks.ts";
import { operate } from "../base/operate.ts";
import type { Input } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import type { LineOptions } from "../blocks/options.ts";
import { planFor } from "../blocks/config.ts";
import { takeLines } from "../blocks/take_lines.ts";

/**
 * Reads the first lines of an input, and cancels the rest.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { head } from "@chunkwise/core";
 *
 * assert.deepEqual(await head(new Blob(["a\nb\nc\n"]), 2), ["a", "b"]);
 * ```
 */
export async function head(input: Input, n = 10, options?: LineOptions): Promise<string[]> {
  checkLimit("n", n, 0);
  const plan = planFor("strings", options);
  const blocks = new ForwardBlocks(openHandle(input), plan);
  return await operate(blocks, plan.signal, () => takeLines(blocks, plan, n));
}
