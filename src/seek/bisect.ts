import { requireFunction } from "../base/checks.ts";
import { runThenClose } from "../base/puller.ts";
import { shouldDeliver } from "../blocks/blocks.ts";
import { configFor, refuseCsv } from "../blocks/config.ts";
import { decodeRecord } from "../blocks/decode.ts";
import { inspectSeekable } from "../blocks/inspect.ts";
import type { LineOptions } from "../blocks/options.ts";
import { RangeScanner } from "../blocks/range_scanner.ts";
import { spanStart } from "../scan/block.ts";
import type { SeekableInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import type { WithOffsets } from "../streams/records.ts";

/**
 * Finds, by binary search, the first line of a sorted input for which `isAtOrAfter` is true, and
 * gives the byte at which it starts. If there is none, it gives the size, or `end` if that is less.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { bisect, head } from "@chunkwise/core";
 *
 * const log = new Blob(["13:58 boot\n14:07 ready\n14:30 stop\n"]);
 * const start = await bisect(log, (line) => line >= "14:05");
 * assert.deepEqual(await head(log, 1, { start }), ["14:07 ready"]);
 * ```
 */
export async function bisect(
  seekable: SeekableInput,
  isAtOrAfter: (line: string) => boolean | PromiseLike<boolean>,
  options?: LineOptions,
): Promise<number> {
  requireFunction("isAtOrAfter", isAtOrAfter);
  const given = configFor("strings", options);
  const handle = openHandle(seekable);
  return await runThenClose(handle, given.signal, async () => {
    refuseCsv(given, "bisect");
    const inspected = await inspectSeekable(handle, given);
    const { config, format, size } = inspected;
    const scanner = new RangeScanner(inspected);

    /** The first line that begins in `[from, to)` and is not skipped. */
    async function probe(from: number, to: number): Promise<WithOffsets<string> | undefined> {
      let line: WithOffsets<string> | undefined;
      await scanner.scan(from, to, (block) => {
        if (!shouldDeliver(block, config)) return true;
        const value = decodeRecord(block, 0, format);
        line = { value, start: block.start, end: spanStart(block, 1) };
        return false;
      }, from);
      return line;
    }

    await scanner.checkResume();
    const end = Math.min(config.end, size);
    const totalBytes = Math.max(0, end - config.start);
    let found = end;
    // Only the lines that begin in `[low, high)` are still in question.
    for (let low = config.start, high = end; low < high;) {
      const middle = low + Math.floor((high - low) / 2);
      const line = await probe(middle, high);
      config.signal?.throwIfAborted();
      if (line && !await isAtOrAfter(line.value)) {
        low = line.end;
      } else {
        found = line?.start ?? found;
        high = middle;
      }
      config.onProgress?.({ bytesRead: totalBytes - Math.max(0, high - low), totalBytes });
    }
    return found;
  });
}
