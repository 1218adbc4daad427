import { checkLimit } from "../base/checks.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { operate } from "../base/operate.ts";
import { type Block, copyBlock, sliceBlock } from "../scan/block.ts";
import type { Input } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import { admit } from "../blocks/admit.ts";
import { BackwardBlocks } from "../blocks/backward_blocks.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import { survey } from "../blocks/inspect_input.ts";
import type { LineOptions } from "../blocks/options.ts";
import { type Plan, planFor } from "../blocks/config.ts";
import type { Blocks } from "../blocks/feed_blocks.ts";
import { takeLines } from "../blocks/take_lines.ts";

/** Reads to the end, and gives the last blocks again, last first. Nothing is decoded on the way. */
async function lastBlocks(blocks: Blocks, plan: Plan, n: number): Promise<Blocks> {
  const kept: (Block | undefined)[] = [];
  let first = 0;
  let count = 0;
  for (let block; (block = await blocks.next());) {
    if (block.oversize === "skip" && !admit(block, plan)) continue;
    // A record that is too large and also never closes its quote keeps the first of its faults.
    if (block.fault && block.start === kept.at(-1)?.start) continue;
    const last = copyBlock(sliceBlock(block, Math.max(0, block.count - n), block.count));
    kept.push(last);
    for (count += last.count; count - kept[first]!.count >= n; kept[first++] = undefined) {
      count -= kept[first]!.count;
    }
    if (first > kept.length / 2) first -= kept.splice(0, first).length;
  }
  return { format: blocks.format, next: () => Promise.resolve(kept.pop()), close: blocks.close };
}

/**
 * Reads the last lines of an input, in file order. A seekable input is read from its end; any
 * other is read through, holding only `n` lines.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { tail } from "@chunkwise/core";
 *
 * assert.deepEqual(await tail(new Blob(["a\nb\nc\n"]), 2), ["b", "c"]);
 * ```
 */
export async function tail(input: Input, n = 10, options?: LineOptions): Promise<string[]> {
  checkLimit("n", n, 0);
  const plan = planFor("strings", options);
  const handle = openHandle(input);
  const forward = new ForwardBlocks(handle, plan);
  return await operate(forward, plan.signal, async () => {
    if (n === 0) return [];
    const layout = plan.csv ? undefined : await survey(handle, plan);
    const blocks = !layout || layout instanceof ChunkwiseError
      ? await lastBlocks(forward, plan, n)
      : new BackwardBlocks(handle, plan, layout);
    return (await takeLines(blocks, plan, n, true)).reverse();
  });
}
