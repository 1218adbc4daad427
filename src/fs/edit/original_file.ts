// Reads the file that deleteLines or splitFile works on.
import { abortable, ignore } from "../../base/waiting.ts";
import { checkBlock } from "../../blocks/blocks.ts";
import type { Config } from "../../blocks/config.ts";
import { toLines } from "../../blocks/decode.ts";
import { ForwardBlocks } from "../../blocks/forward_blocks.ts";
import { type InspectedInput, inspectSeekable } from "../../blocks/inspect.ts";
import type { Block } from "../../scan/block.ts";
import { notSeekable } from "../../sources/handle.ts";
import { LocalFileHandle } from "../local_file_handle.ts";
import { nodeModule, type Stats } from "../node.ts";

/** A file that is being split or edited. */
interface OriginalFile {
  inspected: InspectedInput;
  /** Its metadata, from before any of it was read. */
  stats: Stats;
  /** Its next block. A fault is raised. */
  next(): Promise<Block | undefined>;
}

/**
 * Opens a plain file for `work`, and closes it afterwards. An abort fails the next read, and is not
 * reported before `work` has cleared up.
 */
export async function withOriginalFile<T>(
  path: string,
  config: Config,
  work: (original: OriginalFile) => Promise<T>,
): Promise<T> {
  const { signal } = config;
  const handle = new LocalFileHandle(path);
  const blocks = new ForwardBlocks(handle, config);
  async function next(): Promise<Block | undefined> {
    const block = await abortable(blocks.next(), signal);
    if (block?.fault) throw block.fault;
    return block;
  }
  try {
    signal?.throwIfAborted();
    const stats = await nodeModule("fs").promises.stat(path, { bigint: true });
    if (!stats.isFile()) throw notSeekable("it is not a regular file");
    const inspected = await inspectSeekable(handle, config);
    return await work({ inspected, stats, next });
  } finally {
    await blocks.close();
  }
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
  if (!checkBlock(block, config)) return [];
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
