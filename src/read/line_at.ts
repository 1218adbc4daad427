import { requireInteger } from "../base/checks.ts";
import { operate } from "../base/operate.ts";
import type { Input } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import { LinePicker } from "../blocks/pick_lines.ts";
import type { LineOptions } from "../blocks/options.ts";
import { planFor } from "../blocks/config.ts";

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
  input: Input,
  n: number,
  options?: LineOptions,
): Promise<string | undefined> {
  const plan = planFor("strings", options);
  const picker = new LinePicker(plan, requireInteger("n", n, 1) - 1, 1);
  const blocks = new ForwardBlocks(openHandle(input), plan);
  return await operate(blocks, plan.signal, async () => {
    let block = await blocks.next();
    while (block && picker.visit(block, blocks.format)) block = await blocks.next();
    return picker.lines[0];
  });
}
