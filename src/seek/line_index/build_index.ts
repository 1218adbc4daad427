import { operate } from "../../base/operate.ts";
import { readCheckpoint } from "../../blocks/checkpoint.ts";
import { Intake } from "../../blocks/input_feed.ts";
import { requireLayout } from "../../blocks/inspect_input.ts";
import { openRange } from "../../blocks/open_range.ts";
import type { LineOptions } from "../../blocks/options.ts";
import { optionsOf } from "../../blocks/options_of.ts";
import { type Plan, spansOnly } from "../../blocks/config.ts";
import { nextBlock } from "../../blocks/feed_blocks.ts";
import { type Block, spanStart } from "../../scan/block.ts";
import type { Feed, Handle } from "../../sources/handle.ts";
import { firstTrue } from "./first_true.ts";
import { type IndexData, PAGE } from "./stored_format.ts";
import { pageSum } from "./page_sum.ts";

/** Fills in the pages of an index, from the bytes and then from the lines found in them. */
class Pages {
  readonly sums: number[] = [];
  readonly counts: number[] = [];
  readonly firsts: number[] = [];
  /** The number of bytes so far. */
  length = 0;
  readonly #origin: number;

  constructor(origin: number) {
    this.#origin = origin;
  }

  addBytes(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length;) {
      const page = Math.floor(this.length / PAGE);
      const piece = chunk.subarray(at, at += PAGE - this.length % PAGE);
      this.sums[page] = pageSum(piece, this.sums[page]);
      this.counts[page] ??= this.firsts[page] = 0;
      this.length += piece.length;
    }
  }

  addLines(block: Block): void {
    // The span of the first line also holds the BOM, which lies before the first page.
    const placeOf = (i: number): number => Math.max(0, spanStart(block, i) - this.#origin);
    for (let i = 0; i < block.count;) {
      const page = Math.floor(placeOf(i) / PAGE);
      const next = firstTrue(i, block.count, (other) => placeOf(other) >= (page + 1) * PAGE);
      if (this.counts[page] === 0) this.firsts[page] = placeOf(i) % PAGE;
      this.counts[page]! += next - i;
      i = next;
    }
  }
}

/** Reads a source once, and closes it. As for counting, lines are neither held nor decoded. */
export function buildIndex(handle: Handle, given: Plan): Promise<IndexData> {
  const intake = new Intake(handle, given);
  return operate(intake, given.signal, async () => {
    const layout = await requireLayout(handle, spansOnly(given));
    const { splitter, origin } = await openRange(handle, intake, layout);
    const pages = new Pages(origin);
    const feed: Feed = {
      async next() {
        const chunk = await intake.next();
        if (chunk) pages.addBytes(chunk);
        return chunk;
      },
      close: (reason) => intake.close(reason),
    };
    for (let block; (block = await nextBlock(splitter, feed));) {
      if (block.fault) throw block.fault;
      pages.addLines(block);
    }
    const { sums, counts, firsts, length } = pages;
    const checkpoint = await readCheckpoint(handle, origin + length);
    // Nothing is left to recognition, which might judge otherwise once the source has grown.
    const encoding = layout.format.encoding.name;
    const options = optionsOf({ ...given, encoding }) as LineOptions;
    return { origin, checkpoint, options, sums, counts, firsts };
  });
}
