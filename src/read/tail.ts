import { checkLimit } from "../base/checks.ts";
import { runThenClose } from "../base/puller.ts";
import { BackwardBlocks } from "../blocks/backward_blocks.ts";
import { type Blocks, shouldDeliver } from "../blocks/blocks.ts";
import { type Config, configFor } from "../blocks/config.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import { inspectInput } from "../blocks/inspect.ts";
import type { LineOptions } from "../blocks/options.ts";
import { takeLines } from "../blocks/pick_lines.ts";
import { type Block, copyBlock, joinBlocks, sliceBlock } from "../scan/block.ts";
import type { TextInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";

/** This many small blocks are joined: each costs hundreds of bytes, and may hold a single line. */
const JOINED_BLOCKS = 256;

/** Reads to the end, and gives the last blocks again, last first. Nothing is decoded on the way. */
async function lastBlocks(blocks: Blocks, config: Config, n: number): Promise<Blocks> {
  const kept: (Block | undefined)[] = [];
  let first = 0;
  let count = 0;
  /** How many of the last blocks are small, and have ordinary records with no gap between them. */
  let small = 0;
  for (let block; (block = await blocks.next());) {
    if (block.oversize === "skip" && !shouldDeliver(block, config)) continue;
    const last = copyBlock(sliceBlock(block, Math.max(0, block.count - n), block.count));
    const isSmall = last.bytes.length < 1024 && !last.oversize && !last.fault;
    small = !isSmall ? 0 : last.start === kept.at(-1)?.end ? small + 1 : 1;
    kept.push(last);
    for (count += last.count; count - kept[first]!.count >= n; kept[first++] = undefined) {
      count -= kept[first]!.count;
    }
    if (Math.min(small, kept.length - first) >= JOINED_BLOCKS) {
      kept.push(joinBlocks(kept.splice(-JOINED_BLOCKS) as Block[]));
      small = 0;
    }
    if (first > kept.length / 2) first -= kept.splice(0, first).length;
  }
  const next = () => Promise.resolve(kept.pop());
  return { format: blocks.format, next, close: () => blocks.close() };
}

/**
 * Reads the last lines of an input, in file order. A seekable input is read from its end. A stream,
 * compressed input, and any input with `csv` are read through, holding only `n` lines.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { tail } from "@chunkwise/core";
 *
 * assert.deepEqual(await tail(new Blob(["a\nb\nc\n"]), 2), ["b", "c"]);
 * ```
 */
export async function tail(input: TextInput, n = 10, options?: LineOptions): Promise<string[]> {
  checkLimit("n", n, 0);
  const config = configFor("strings", options);
  const handle = openHandle(input, config.isText);
  const forward = new ForwardBlocks(handle, config);
  return await runThenClose(forward, config.signal, async () => {
    if (n === 0) return [];
    const inspected = config.csv ? undefined : await inspectInput(handle, config);
    const blocks = inspected
      ? new BackwardBlocks(handle, config, inspected)
      : await lastBlocks(forward, config, n);
    return (await takeLines(blocks, config, n, true)).reverse();
  });
}
