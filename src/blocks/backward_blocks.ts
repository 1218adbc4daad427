import type { Block } from "../scan/block.ts";
import { BlockStack } from "../scan/block_stack.ts";
import { longestMatch } from "../scan/matcher.ts";
import { recordTooLarge } from "../scan/record_errors.ts";
import { BackwardCache } from "../sources/backward_cache.ts";
import type { Handle } from "../sources/handle.ts";
import { FULL_READ, SLACK } from "../sources/range_feed.ts";
import type { Format } from "./format.ts";
import { type Layout, requireLayout } from "./inspect_input.ts";
import { type Plan, refuseCsv } from "./config.ts";
import { RangeScanner } from "./range_scanner.ts";
import type { Blocks } from "./feed_blocks.ts";

/**
 * The blocks of a seekable input, last to first; the records inside a block stay in file order. It
 * reads ranges forward, each before the last, so it cannot disagree with a forward reader.
 */
export class BackwardBlocks implements Blocks {
  format!: Format;
  readonly #handle: Handle;
  readonly #plan: Plan;
  #layout: Layout | undefined;
  #cache!: BackwardCache;
  #scanner: RangeScanner | undefined;
  readonly #blocks = new BlockStack();
  /** The bytes before a step that a scan may look at. */
  #margin = 0;
  /** Where the range ends, and the part of it that is still to be read. */
  #end = 0;
  #position = 0;
  /** The record being looked for reaches at least this far. */
  #reach = 0;

  constructor(handle: Handle, plan: Plan, layout?: Layout) {
    this.#handle = handle;
    this.#plan = plan;
    this.#layout = layout;
  }

  async next(): Promise<Block | undefined> {
    const scanner = this.#scanner ??= await this.#open();
    const { plan, format } = this.#layout!;
    while (this.#blocks.isEmpty && this.#position > plan.start) {
      // Only in a range from the front is it certain that the long record is a wanted one.
      const length = this.#reach - this.#position - longestMatch(format.syntax) - format.bom;
      if (length > plan.limit && plan.oversize === "error" && plan.start === 0) {
        throw recordTooLarge(this.#position, plan.limit);
      }
      const end = this.#position;
      const cached = await this.#cache.reach(end - 1 - this.#margin);
      const earliest = cached === 0 ? 0 : cached + this.#margin;
      const start = this.#position = Math.max(plan.start, earliest, end - FULL_READ);
      await scanner.scan(start, end, (block, last) => {
        this.#reach = Math.min(this.#reach, block.start);
        if (plan.unterminated === "drop" && block.fault?.code === "unterminated") return;
        this.#blocks.push(block, last || this.#cache.owns(block.bytes));
      });
      plan.onProgress?.({ bytesRead: this.#end - start, totalBytes: this.#end - plan.start });
    }
    return this.#blocks.pop();
  }

  poll(): Block | undefined {
    return this.#blocks.pop();
  }

  async #open(): Promise<RangeScanner> {
    refuseCsv(this.#plan, "read in reverse");
    const layout = this.#layout ??= await requireLayout(this.#handle, this.#plan);
    const { plan, size, format } = layout;
    this.format = format;
    this.#end = this.#position = this.#reach = Math.min(plan.end, size);
    this.#margin = 2 * longestMatch(format.syntax) + 512;
    const floor = Math.max(0, plan.start - this.#margin);
    this.#cache = new BackwardCache(this.#handle, size, floor, Math.min(size, plan.end + SLACK));
    // A record that is dropped has to be seen, or it would count towards the length of the next.
    const unterminated = plan.unterminated === "drop" ? "error" : plan.unterminated;
    const scanner = new RangeScanner(this.#cache, { ...layout, plan: { ...plan, unterminated } });
    await scanner.checkResume();
    return scanner;
  }

  close(reason?: unknown): Promise<void> {
    return this.#handle.close(reason);
  }
}
