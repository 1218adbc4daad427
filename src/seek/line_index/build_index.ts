import { firstTrue } from "../../base/bytes.ts";
import { runThenClose } from "../../base/puller.ts";
import { readCheckpoint } from "../../blocks/checkpoint.ts";
import { type Config, spansOnly, storableOptions } from "../../blocks/config.ts";
import { withSeparator } from "../../blocks/csv_config.ts";
import { ForwardBlocks } from "../../blocks/forward_blocks.ts";
import { inspectSeekable } from "../../blocks/inspect.ts";
import type { LineOptions } from "../../blocks/options.ts";
import { type Block, spanStart } from "../../scan/block.ts";
import type { Handle } from "../../sources/handle.ts";
import { pageSum } from "./pages.ts";
import { type IndexData, PAGE } from "./stored_format.ts";

/** Fills in the pages of an index, from the bytes and then from the lines found in them. */
class PageBuilder {
  readonly sums: number[] = [];
  readonly counts: number[] = [];
  readonly firsts: number[] = [];
  /** The number of bytes so far. */
  length = 0;

  addBytes(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length;) {
      const page = Math.floor(this.length / PAGE);
      const piece = chunk.subarray(at, at += PAGE - this.length % PAGE);
      this.sums[page] = pageSum(piece, this.sums[page]);
      this.counts[page] ??= this.firsts[page] = 0;
      this.length += piece.length;
    }
  }

  /** `origin` is the offset in the input at which the first page begins. */
  addLines(block: Block, origin: number): void {
    // The span of the first line also holds the BOM, which lies before the first page.
    const placeOf = (i: number): number => Math.max(0, spanStart(block, i) - origin);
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
export function buildIndex(handle: Handle, given: Config): Promise<IndexData> {
  const config = spansOnly(given);
  const pages = new PageBuilder();
  const blocks = new ForwardBlocks(handle, config, { onChunk: (chunk) => pages.addBytes(chunk) });
  return runThenClose(blocks, config.signal, async () => {
    const inspected = await inspectSeekable(handle, config);
    const format = await withSeparator(inspected.format, handle, inspected.size);
    const origin = await blocks.seek({ ...inspected, format });
    for (let block; (block = blocks.poll() ?? await blocks.next());) {
      if (block.fault) throw block.fault;
      pages.addLines(block, origin);
    }
    const { sums, counts, firsts, length } = pages;
    const checkpoint = await readCheckpoint(handle, origin + length);
    // Nothing is left to recognition, which might judge otherwise once the source has grown.
    const encoding = format.encoding.name;
    const options = storableOptions({ ...given, encoding, copy: false }) as LineOptions;
    const { csv } = given;
    const fitsVersion1 = !csv || (csv.separator && !csv.escape && !csv.trim);
    const separators = fitsVersion1 ? undefined : format.csv!.separators;
    return { origin, checkpoint, options, separators, sums, counts, firsts };
  });
}
