import { decodeRecord } from "./decode.ts";
import { admit } from "./admit.ts";
import type { Plan } from "./config.ts";
import type { Blocks } from "./feed_blocks.ts";

/** The next `n` lines in reading order, each a string of its own. No later line is looked at. */
export async function takeLines(
  blocks: Blocks,
  plan: Plan,
  n: number,
  backward = false,
): Promise<string[]> {
  const lines: string[] = [];
  for (let block; lines.length < n && (block = await blocks.next());) {
    if (!admit(block, plan)) continue;
    for (let i = 0; i < block.count && lines.length < n; i++) {
      lines.push(decodeRecord(block, backward ? block.count - 1 - i : i, blocks.format));
    }
  }
  return lines;
}
