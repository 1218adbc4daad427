import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { type Block, copyBlock } from "../scan/block.ts";
import { WINDOW } from "../scan/kernel.ts";
import { longestMatch } from "../scan/matcher.ts";
import { recordTooLarge } from "../scan/record_errors.ts";
import { BackwardCache } from "../sources/backward_cache.ts";
import type { Handle } from "../sources/handle.ts";
import { SLACK } from "../sources/range_feed.ts";
import type { Format } from "./format.ts";
import { type Layout, requireLayout } from "./layout.ts";
import type { Plan } from "./plan.ts";
import { RangeScanner } from "./range_scanner.ts";
import type { Blocks } from "./split_feed.ts";

/** With what a scan reads before and after it, a step still fits in one window. */
const STEP = WINDOW - 2 * SLACK;

/** Refuses CSV, for what has to start in the middle without knowing the quotes before. */
export function refuseCsv(plan: Plan, job: string): void {
  if (!plan.csv) return;
  throw new ChunkwiseError(
    "unsupported",
    `Cannot ${job} with \`csv\`: whether a delimiter is quoted depends on all that comes before ` +
      "it. Read forward, or leave out `csv` if no field holds a line end.",
  );
}

/**
 * The blocks of a seekable input, last to first; the records inside a block stay in file order. It
 * reads small ranges forward, each before the last, so it cannot disagree with a forward reader.
 */
export class BackwardBlocks implements Blocks {
  format!: Format;
  readonly #handle: Handle;
  readonly #plan: Plan;
  #layout: Layout | undefined;
  #cache!: BackwardCache;
  #scanner: RangeScanner | undefined;
  #blocks: Block[] = [];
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
    while (this.#blocks.length === 0 && this.#position > plan.start) {
      // Only in a range from the front is it certain that the long record is a wanted one.
      const length = this.#reach - this.#position - longestMatch(format.syntax) - format.bom;
      if (length > plan.limit && plan.oversize === "error" && plan.start === 0) {
        throw recordTooLarge(this.#position, plan.limit);
      }
      const end = this.#position;
      const start = this.#position = Math.max(plan.start, end - STEP);
      await this.#cache.reach(start - this.#margin);
      await scanner.scan(start, end, (block, last) => {
        this.#blocks.push(last ? block : copyBlock(block));
      });
      this.#reach = this.#blocks[0]?.start ?? this.#reach;
      plan.onProgress?.({ bytesRead: this.#end - start, totalBytes: this.#end - plan.start });
    }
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
    const scanner = new RangeScanner(this.#cache, layout);
    // A checkpoint that no longer lies between records is refused before any record is delivered.
    if (plan.resume) await scanner.scan(plan.start, plan.start + 1, () => false);
    return scanner;
  }

  close(reason?: unknown): Promise<void> {
    return this.#handle.close(reason);
  }
}
