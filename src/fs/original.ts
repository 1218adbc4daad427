import { abortable, ignore } from "../base/waiting.ts";
import { ForwardBlocks } from "../read/forward_blocks.ts";
import { type Layout, requireLayout } from "../read/layout.ts";
import type { Plan } from "../read/plan.ts";
import { admit, toLines } from "../read/values.ts";
import type { Block } from "../scan/block.ts";
import { notSeekable } from "../sources/handle.ts";
import { FileHandle } from "./file_handle.ts";
import { node, type Stats } from "./node.ts";

/** A test of a line, which is numbered from 1. */
export type LineTest = (line: string, number: number) => boolean;

/** A file that is being split or edited. */
export interface Original {
  handle: FileHandle;
  layout: Layout;
  /** How it was before any of it was read. */
  stats: Stats;
  /** Its next block. A fault is raised. */
  next(): Promise<Block | undefined>;
}

/**
 * Opens a plain file for `work`, and closes it afterwards. An abort fails the next read, and is not
 * reported before `work` has cleared up.
 */
export async function withOriginal<T>(
  path: string,
  plan: Plan,
  work: (original: Original) => Promise<T>,
): Promise<T> {
  const { signal } = plan;
  const handle = new FileHandle(path);
  const blocks = new ForwardBlocks(handle, plan);
  async function next(): Promise<Block | undefined> {
    const block = await abortable(blocks.next(), signal);
    if (block?.fault) throw block.fault;
    return block;
  }
  try {
    signal?.throwIfAborted();
    const stats = await node("fs").promises.stat(path, { bigint: true });
    if (!stats.isFile()) throw notSeekable("it is not a regular file");
    const layout = await requireLayout(handle, plan);
    return await work({ handle, layout, stats, next });
  } finally {
    await blocks.close();
  }
}

/**
 * The indexes of the lines of a block for which `test` is true. `number` is that of its first line.
 * `name` is what the caller knows the function as.
 */
export function linesWhere(
  name: string,
  test: LineTest,
  block: Block,
  number: number,
  { plan, format }: Layout,
): number[] {
  if (!admit(block, plan)) return [];
  const { values, failure } = toLines(block, format, false);
  const found: number[] = [];
  for (let i = 0; i < values.length; i++) {
    const answer: unknown = test(values[i]!, number + i);
    if (!answer) continue;
    if (typeof answer === "object" && "then" in answer) {
      // A promise counts as true, whatever it will say.
      Promise.resolve(answer).catch(ignore);
      throw new TypeError(`\`${name}\` must return true or false, not a promise.`);
    }
    found.push(i);
  }
  if (failure) throw failure.error;
  return found;
}
