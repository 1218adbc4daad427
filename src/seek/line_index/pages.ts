// An index describes its source in pages of 64 KiB: for each, a checksum and a number of lines.
import { firstTrue } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { crc32 } from "../../base/crc32.ts";
import { runThenClose } from "../../base/puller.ts";
import { RUNTIME } from "../../base/runtime.ts";
import { readCheckpoint } from "../../blocks/checkpoint.ts";
import { type Config, spansOnly, storableOptions } from "../../blocks/config.ts";
import { withSeparator } from "../../blocks/csv_config.ts";
import { ForwardBlocks } from "../../blocks/forward_blocks.ts";
import { inspectSeekable } from "../../blocks/inspect.ts";
import type { LineOptions } from "../../blocks/options.ts";
import { type Block, spanStart } from "../../scan/block.ts";
import { kernel } from "../../scan/kernel.ts";
import { type Feed, type Handle, readRange } from "../../sources/handle.ts";
import { FULL_READ } from "../../sources/range_feed.ts";
import { type IndexData, PAGE } from "./stored_format.ts";

/** As `crc32`, for at most a page, and several times as fast where that is slow. */
export function pageSum(bytes: Uint8Array, previous = 0): number {
  // Deno and Bun use the processor's instructions for a CRC-32. Node and browsers use tables.
  const isCrcFast = RUNTIME === "deno" || RUNTIME === "bun";
  if (!kernel.fold || isCrcFast || bytes.length < 8192) return crc32(bytes, previous);
  return crc32(kernel.fold(bytes, ~previous), 0xffffffff);
}

/** The error for a source that an index does not describe. */
export function staleIndex(why: string, offset?: number): ChunkwiseError {
  const what = `The input is not the one that the index was built from: ${why}.`;
  return new ChunkwiseError("source_changed", `${what} Build the index again.`, { offset });
}

/**
 * The indexed bytes from the first line that begins in page `first`, each page checked against its
 * checksum. The pages up to `last` are sure to be needed; after those, reads start small.
 */
export function pageFeed(handle: Handle, data: IndexData, first: number, last: number): Feed {
  const { origin, checkpoint, sums, firsts } = data;
  let page = first;
  return {
    async next() {
      if (page >= sums.length) return undefined;
      const pages = Math.min(page <= last ? last + 1 - page : page - last, FULL_READ / PAGE);
      const from = origin + page * PAGE;
      const bytes = await readRange(handle, from, Math.min(from + pages * PAGE, checkpoint.offset));
      const lead = page === first ? firsts[first]! : 0;
      for (let at = 0; at < bytes.length; at += PAGE) {
        const content = bytes.subarray(at, at + PAGE);
        if (pageSum(content) === sums[page++]) continue;
        throw staleIndex(`the ${content.length} bytes at ${from + at} have changed`, from + at);
      }
      return bytes.subarray(lead);
    },
    close: () => Promise.resolve(),
  };
}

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
