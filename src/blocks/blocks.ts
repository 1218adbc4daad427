import type { Puller } from "../base/puller.ts";
import type { Block } from "../scan/block.ts";
import { Splitter } from "../scan/splitter.ts";
import type { Feed } from "../sources/handle.ts";
import type { Config } from "./config.ts";
import type { Format } from "./format.ts";

/** The blocks of an input, in one direction or the other. */
export interface Blocks extends Puller<Block> {
  /** Known once `next` has given a block. */
  readonly format: Format;
  /** The splitter, if one cuts them all. Once they have ended, it tells of an unclosed quote. */
  readonly splitter?: Splitter | undefined;
}

/** The blocks of a feed: a splitter, given the feed's chunks as it needs them. */
export class FeedBlocks implements Blocks {
  readonly format: Format;
  readonly splitter: Splitter;
  readonly #feed: Feed;

  /** `offset`, where the feed begins, and `line` are those of a {@linkcode Splitter}. */
  constructor(feed: Feed, config: Config, format: Format, offset: number, line = 0) {
    this.format = format;
    this.splitter = new Splitter(config, format, offset, line);
    this.#feed = feed;
  }

  async next(): Promise<Block | undefined> {
    for (;;) {
      const block = this.splitter.next();
      if (block || this.splitter.done) return block;
      this.splitter.push(await this.#feed.next());
    }
  }

  close(reason?: unknown): Promise<void> {
    return this.#feed.close(reason);
  }
}

/** Throws a block's fault, reports an oversize record, and tells whether to deliver the records. */
export function shouldDeliver(block: Block, config: Config): boolean {
  if (block.fault) throw block.fault;
  if (block.oversize) config.onOversize?.({ start: block.start, end: block.end });
  return block.oversize !== "skip";
}
