import { dueTurn, prepareTurns } from "../../base/turns.ts";
import { abortable } from "../../base/waiting.ts";
import type { Config } from "../../blocks/config.ts";
import { ForwardBlocks } from "../../blocks/forward_blocks.ts";
import { type InspectedInput, inspectSeekable } from "../../blocks/inspect.ts";
import type { Block } from "../../scan/block.ts";
import { notSeekable } from "../../sources/handle.ts";
import { LocalFileHandle } from "../local_file_handle.ts";
import { nodeModule, type Stats } from "../node.ts";
import { PacedBlocks } from "../paced_blocks.ts";

/** An abort is heard about this soon, also while a slow function tests the lines. */
const SLICE_MS = 50;

/** A file that is being split or edited. */
export interface OriginalFile {
  inspected: InspectedInput;
  /** Its metadata, from before any of it was read. */
  stats: Stats;
  /** Its next block. A fault is raised. */
  next(): Promise<Block | undefined>;
  /** Closes it before the work is over. */
  close(): Promise<void>;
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
  const blocks = new PacedBlocks(new ForwardBlocks(handle, config), SLICE_MS, dueTurn);
  async function next(): Promise<Block | undefined> {
    const block = await abortable(blocks.next(), signal);
    if (block?.fault) throw block.fault;
    return block;
  }
  try {
    signal?.throwIfAborted();
    const stat = () => nodeModule("fs").promises.stat(path, { bigint: true });
    await prepareTurns(stat);
    const stats = await stat();
    if (!stats.isFile()) throw notSeekable("it is not a regular file");
    const inspected = await inspectSeekable(handle, config);
    return await work({ inspected, stats, next, close: () => blocks.close() });
  } finally {
    await blocks.close();
  }
}
