import { checkLimit } from "../base/checks.ts";
import { runThenClose } from "../base/puller.ts";
import { configFor } from "../blocks/config.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import type { LineOptions } from "../blocks/options.ts";
import { takeLines } from "../blocks/pick_lines.ts";
import type { TextInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";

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
export async function head(input: TextInput, n = 10, options?: LineOptions): Promise<string[]> {
  checkLimit("n", n, 0);
  const config = configFor("strings", options);
  const blocks = new ForwardBlocks(openHandle(input, config.isText), config);
  return await runThenClose(blocks, config.signal, () => takeLines(blocks, config, n));
}
