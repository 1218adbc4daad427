// Picks lines out of blocks: the next few, some by their numbers, or those that pass a test.
import { ignore } from "../base/waiting.ts";
import type { Block } from "../scan/block.ts";
import { type Blocks, shouldDeliver } from "./blocks.ts";
import type { Config } from "./config.ts";
import { decodeRecord, toLines } from "./decode.ts";
import type { InspectedInput } from "./inspect.ts";

/** The next `n` lines in reading order, each decoded by itself. A skipped line is not counted. */
export async function takeLines(
  blocks: Blocks,
  config: Config,
  n: number,
  backward = false,
): Promise<string[]> {
  const lines: string[] = [];
  for (let block; lines.length < n && (block = await blocks.next());) {
    if (!shouldDeliver(block, config)) continue;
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
    if (to === from || !shouldDeliver(block, config)) continue;
    for (let i = from; i < to; i++) lines.push(decodeRecord(block, i, blocks.format));
  }
  // A quote that never closes swallows the lines after it, and the wanted ones may be among them.
  if (toTake > 0 && blocks.splitter?.unclosedQuote) throw blocks.splitter.unclosedQuote;
  return lines;
}

/** A test of a line, which is numbered from 1. */
export type LineTest = (line: string, number: number) => boolean;

/**
 * The indexes of the lines of a block for which `test` is true. `number` is that of its first line.
 * `name` is the test's name in an error message.
 */
export function linesWhere(
  name: string,
  test: LineTest,
  block: Block,
  number: number,
  { config, format }: InspectedInput,
): number[] {
  if (!shouldDeliver(block, config)) return [];
  const { values, failure } = toLines(block, format, false);
  const found: number[] = [];
  for (let i = 0; i < values.length; i++) {
    const answer: unknown = test(values[i]!, number + i);
    if (!answer) continue;
    if (typeof answer === "object" && "then" in answer) {
      // A promise is truthy, so an async test would pick every line.
      Promise.resolve(answer).catch(ignore);
      throw new TypeError(`\`${name}\` must return true or false, not a promise.`);
    }
    found.push(i);
  }
  if (failure) throw failure.error;
  return found;
}
