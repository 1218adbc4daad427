import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { type Feed, type Handle, readRange } from "../../sources/handle.ts";
import { FULL_READ } from "../../sources/range_feed.ts";
import { type IndexData, PAGE } from "./stored_format.ts";
import { pageSum } from "./page_sum.ts";

/** The error for a source that an index does not describe. */
export function staleIndex(why: string, offset?: number): ChunkwiseError {
  return new ChunkwiseError(
    "source_changed",
    `The input is not the one that the index was built from: ${why}. Build the index again.`,
    { offset },
  );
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
