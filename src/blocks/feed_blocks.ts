import type { Puller } from "../base/puller.ts";
import type { Block } from "../scan/block.ts";
import type { Splitter } from "../scan/splitter.ts";
import type { Feed } from "../sources/handle.ts";
import type { Format } from "./format.ts";

/** The blocks of an input, in one direction or the other. */
export interface Blocks extends Puller<Block> {
  /** Known once `next` has given a block. */
  readonly format: Format;
}

/** The splitter's next block, for which it is fed as many chunks as it needs. */
export async function nextBlock(splitter: Splitter, feed: Feed): Promise<Block | undefined> {
  for (;;) {
    const block = splitter.next();
    if (block || splitter.done) return block;
    splitter.push(await feed.next());
  }
}
