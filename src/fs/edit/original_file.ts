import { abortable } from "../../base/waiting.ts";
import { ForwardBlocks } from "../../blocks/forward_blocks.ts";
import { type Layout, requireLayout } from "../../blocks/inspect_input.ts";
import type { Plan } from "../../blocks/config.ts";
import type { Block } from "../../scan/block.ts";
import { notSeekable } from "../../sources/handle.ts";
import { FileHandle } from "../local_file_handle.ts";
import { node, type Stats } from "../node.ts";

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
