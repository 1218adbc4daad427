import type { Block } from "../scan/block.ts";
import type { Rules } from "../scan/config.ts";
import { Splitter } from "../scan/splitter.ts";
import type { Handle } from "../sources/handle.ts";
import { feedFrom } from "../sources/range_feed.ts";
import { Anchors } from "./anchors.ts";
import { isVoid, type Layout } from "./inspect_input.ts";
import { rulesFor } from "./rules_for.ts";
import { nextBlock } from "./feed_blocks.ts";

/** Reads one range after another, in any order, from an input that stays open. */
export class RangeScanner {
  readonly #handle: Handle;
  readonly #layout: Layout;
  readonly #anchors: Anchors;
  readonly #rules: Rules;

  constructor(handle: Handle, layout: Layout) {
    this.#handle = handle;
    this.#layout = layout;
    this.#anchors = new Anchors(handle, layout);
    this.#rules = rulesFor(layout.plan, layout.format);
  }

  /** Refuses a checkpoint that no longer lies between records, wherever the scans will go. */
  async checkResume(): Promise<void> {
    const { resume, start } = this.#layout.plan;
    if (resume) await this.scan(start, start + 1, () => false);
  }

  /**
   * Shows `visit` the blocks of the records that begin in `[start, end)`, until it returns `false`.
   * `last` tells it that the block will stay valid until the next scan. Reading ahead stops soon
   * after `until`.
   */
  async scan(
    start: number,
    end: number,
    visit: (block: Block, last: boolean) => boolean | void,
    until = end,
  ): Promise<void> {
    const { bom } = this.#layout.format;
    if (isVoid(this.#layout, start, end)) return;
    const anchor = await this.#anchors.before(start);
    const onStraddle = start === this.#rules.start ? this.#rules.onStraddle : undefined;
    const rules = { ...this.#rules, start, end, onStraddle };
    const splitter = new Splitter(rules, anchor, anchor === bom);
    const { feed } = await feedFrom(this.#handle, anchor, until);
    try {
      for (let block; (block = await nextBlock(splitter, feed));) {
        if (visit(block, splitter.done) === false) break;
      }
    } finally {
      await feed.close();
    }
  }
}
