// An index describes its source in pages of 64 KiB: for each, a checksum and a number of lines.
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { crc32 } from "../../base/crc32.ts";
import { RUNTIME } from "../../base/runtime.ts";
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
