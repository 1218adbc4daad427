// Takes a few lines out of blocks. Each is a string of its own, and no other line is decoded.
import { type Blocks, checkBlock } from "./blocks.ts";
import type { Config } from "./config.ts";
import { decodeRecord } from "./decode.ts";

/** The next `n` lines in reading order. A line that `oversize` skips is not counted. */
export async function takeLines(
  blocks: Blocks,
  config: Config,
  n: number,
  backward = false,
): Promise<string[]> {
  const lines: string[] = [];
  for (let block; lines.length < n && (block = await blocks.next());) {
    if (!checkBlock(block, config)) continue;
    for (let i = 0; i < block.count && lines.length < n; i++) {
      lines.push(decodeRecord(block, backward ? block.count - 1 - i : i, blocks.format));
    }
  }
  return lines;
}

/** Passes `toPass` lines, and gives the `toTake` after them. A skipped line keeps its number. */
export async function linesByNumber(
  blocks: Blocks,
  config: Config,
  toPass: number,
  toTake: number,
): Promise<string[]> {
  const lines: string[] = [];
  for (let block; toTake > 0 && (block = await blocks.next());) {
    const from = Math.min(toPass, block.count);
    const to = Math.min(from + toTake, block.count);
    toPass -= from;
    toTake -= to - from;
    if (to === from || !checkBlock(block, config)) continue;
    for (let i = from; i < to; i++) lines.push(decodeRecord(block, i, blocks.format));
  }
  // A quote that never closes swallows the lines after it, and the wanted ones may be among them.
  if (toTake > 0 && blocks.unclosedQuote) throw blocks.unclosedQuote;
  return lines;
}
