import { checkInteger } from "../base/checks.ts";
import { runThenClose } from "../base/puller.ts";
import { configFor } from "../blocks/config.ts";
import { findRanges } from "../blocks/find_ranges.ts";
import { inspectSeekable } from "../blocks/inspect.ts";
import type { RecordOptions, Span } from "../blocks/options.ts";
import type { SeekableInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";

/** How to cut a source: one of `parts` and `bytes`, and the options that say what a record is. */
export interface PartitionOptions extends RecordOptions {
  /** Cuts it into this many ranges of about the same size, or fewer. */
  parts?: number | undefined;
  /** Cuts it at the first record from each multiple of this many bytes. */
  bytes?: number | undefined;
}

/**
 * Cuts a source into ranges that follow each other and hold whole records, at least one each. Pass
 * a range to any reader as `start` and `end`. It reads a few KiB at each cut, or with `csv` all of
 * the source. With `start` and `end`, it covers the records that begin between them. `onProgress`
 * counts the bytes that it has passed, read or not.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { partition, readLines } from "@chunkwise/core";
 *
 * const log = new Blob(["one\ntwo\nthree\nfour\n"]);
 * const ranges = await partition(log, { parts: 2 });
 * assert.deepEqual(ranges, [{ start: 0, end: 14 }, { start: 14, end: 19 }]);
 * assert.deepEqual(await readLines(log, ranges[1]).toArray(), ["four"]);
 * ```
 */
export async function partition(source: SeekableInput, options: PartitionOptions): Promise<Span[]> {
  const config = configFor("spans", options, "parts bytes");
  const parts = checkInteger("parts", options?.parts, 1);
  const bytes = checkInteger("bytes", options?.bytes, 1);
  if ((parts === undefined) === (bytes === undefined)) {
    throw new TypeError("Pass either `parts`, the number of ranges, or `bytes`, the size of one.");
  }
  const handle = openHandle(source);
  return await runThenClose(handle, config.signal, async () => {
    const inspected = await inspectSeekable(handle, config);
    const spacing = parts === undefined ? { bytes: bytes! } : { parts };
    const { ranges, fault } = await findRanges(inspected, spacing);
    // A missing last delimiter is seen only by chance: the reader of the last range reports it.
    if (fault?.code === "unclosed_quote") throw fault;
    return ranges;
  });
}
