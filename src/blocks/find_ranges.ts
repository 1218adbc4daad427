import type { ChunkwiseError } from "../base/chunkwise_error.ts";
import { spanStart } from "../scan/block.ts";
import { borrowHandle } from "../sources/handle.ts";
import { OVERREAD } from "../sources/range_feed.ts";
import { CutGrid, type Spacing } from "./cut_grid.ts";
import { hasNoRecords, type InspectedInput } from "./inspect.ts";
import type { Span } from "./options.ts";
import { RangeScanner } from "./range_scanner.ts";

/** How many cuts are looked for at once. Over a network, nearly all the time is spent waiting. */
const LANES = 8;

/**
 * Cuts an input into ranges of whole records, for `partition` and `mapFile`. `fault` is that of the
 * last record, if the search came across one.
 */
export async function findRanges(
  inspected: InspectedInput,
  spacing: Spacing,
): Promise<{ ranges: Span[]; fault?: ChunkwiseError | undefined }> {
  const { handle, size, config: { start, csv, signal, onProgress } } = inspected;
  const end = Math.min(inspected.config.end, size);
  if (hasNoRecords(inspected, start, end)) return { ranges: [] };
  const grid = new CutGrid({ start, end }, spacing);
  // Whether a quote opens a field depends on all that came before it.
  const readsAll = csv !== undefined || grid.at(1) - start <= 2 * OVERREAD;
  // Short scans read by position: an HTTP stream that is dropped early loses its connection.
  const input = readsAll ? inspected : { ...inspected, handle: borrowHandle(handle) };
  let fault: ChunkwiseError | undefined;
  let stopped = false;
  let passed = 0;
  /** The furthest end of a record that was seen. */
  let reach = 0;

  /** For each place of the grid, the start of the next record, if that lies in `[from, to)`. */
  async function cutsIn(from: number, to: number): Promise<number[]> {
    const scanner = new RangeScanner(input);
    const cuts = from === 0 ? [0] : [];
    let target = from === 0 ? grid.after(0) : from;
    let position = from;
    function reportProgress(offset: number): void {
      if (stopped || position === to) return;
      passed += Math.min(offset, to) - position;
      position = Math.min(offset, to);
      onProgress?.({ bytesRead: passed, totalBytes: end - start });
      signal?.throwIfAborted();
    }

    for (let seeks = true; seeks && !stopped;) {
      seeks = false;
      await scanner.scan(csv ? from : target, to, (block) => {
        const blockEnd = block.fault ? size : block.end;
        fault ??= block.fault;
        for (let i = 0; i < block.count && target < blockEnd; i++) {
          const cut = spanStart(block, i);
          if (cut < target) continue;
          cuts.push(cut);
          target = grid.after(cut);
        }
        reach = Math.max(reach, blockEnd);
        reportProgress(blockEnd);
        seeks = !readsAll && target >= blockEnd;
        return !seeks && !stopped;
      }, readsAll ? to : target);
    }
    reportProgress(to);
    return cuts;
  }

  /** Where the last record that begins before `end` ends. */
  async function lastEnd(): Promise<number> {
    if (reach >= end) return reach;
    let next = size;
    if (csv) return next;
    await new RangeScanner(input).scan(end, size, (block) => {
      next = block.start;
      return false;
    }, end);
    return next;
  }

  const lanes = csv || handle.serial ? 1 : Math.min(LANES, grid.count);
  const edge = (lane: number): number => grid.at(Math.floor(lane * grid.count / lanes));
  const searches = Array.from({ length: lanes }, (_, lane) => cutsIn(edge(lane), edge(lane + 1)));
  const cuts = (await Promise.all(searches).finally(() => stopped = true)).flat();
  const last = cuts.length > 0 ? await lastEnd() : 0;
  return { ranges: cuts.map((cut, i) => ({ start: cut, end: cuts[i + 1] ?? last })), fault };
}
