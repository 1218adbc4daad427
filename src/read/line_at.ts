import { requireInteger } from "../base/checks.ts";
import { runThenClose } from "../base/puller.ts";
import { configFor } from "../blocks/config.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import type { LineOptions } from "../blocks/options.ts";
import { linesByNumber } from "../blocks/pick_lines.ts";
import type { TextInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";

/**
 * Reads line `n`, counting from 1, or gives `undefined` if there is none. The lines before it are
 * counted, not decoded. For many look-ups in one file, use {@linkcode LineIndex}.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { lineAt } from "@chunkwise/core";
 *
 * assert.equal(await lineAt(new Blob(["a\nb\nc\n"]), 2), "b");
 * ```
 */
export async function lineAt(
  input: TextInput,
  n: number,
  options?: LineOptions,
): Promise<string | undefined> {
  const config = configFor("strings", options);
  const before = requireInteger("n", n, 1) - 1;
  const blocks = new ForwardBlocks(openHandle(input, config.isText), config);
  const read = () => linesByNumber(blocks, config, before, 1);
  return (await runThenClose(blocks, config.signal, read))[0];
}
