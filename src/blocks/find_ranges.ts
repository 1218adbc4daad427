import type { ChunkwiseError } from "../base/chunkwise_error.ts";
import { isVoid, type Layout } from "./inspect_input.ts";
import type { Span } from "./options.ts";
import { RangeScanner } from "./range_scanner.ts";
import { spanStart } from "../scan/block.ts";
import { byPosition, type Handle } from "../sources/handle.ts";
import { SLACK } from "../sources/range_feed.ts";
import { Grid, type Spacing } from "./grid.ts";

/** How many cuts are looked for at once. Over a network, nearly all the time is spent waiting. */
const LANES = 8;

/** The ranges of `partition`, from an input that is open, and a fault if its last record has one. */
export async function findRanges(
  handle: Handle,
  layout: Layout,
  spacing: Spacing,
): Promise<{ ranges: Span[]; fault?: ChunkwiseError | undefined }> {
  const { size, plan: { start, csv, signal, onProgress } } = layout;
  const end = Math.min(layout.plan.end, size);
  if (isVoid(layout, start, end)) return { ranges: [] };
  const grid = new Grid({ start, end }, spacing);
  // Whether a quote opens a field depends on all that came before it.
  const readsAll = csv !== undefined || grid.at(1) - start <= 2 * SLACK;
  // A streamed reply that is dropped after one record takes its connection with it.
  const input = readsAll ? handle : byPosition(handle);
  let fault: ChunkwiseError | undefined;
  let stopped = false;
  let passed = 0;
  /** The furthest end of a record that was seen. */
  let reach = 0;

  /** The first record from each place of the grid, as far as they begin in `[from, to)`. */
  async function walk(from: number, to: number): Promise<number[]> {
    const scanner = new RangeScanner(input, layout);
    const cuts = from === 0 ? [0] : [];
    let target = from === 0 ? grid.after(0) : from;
    let position = from;
    function advance(offset: number): void {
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
        advance(blockEnd);
        seeks = !readsAll && target >= blockEnd;
        return !seeks && !stopped;
      }, readsAll ? to : target);
    }
    advance(to);
    return cuts;
  }

  /** Where the last record that begins before `end` ends. */
  async function lastEnd(): Promise<number> {
    if (reach >= end) return reach;
    let next = size;
    if (csv) return next;
    await new RangeScanner(input, layout).scan(end, size, (block) => {
      next = block.start;
      return false;
    }, end);
    return next;
  }

  const lanes = csv || handle.serial ? 1 : Math.min(LANES, grid.count);
  const edge = (lane: number): number => grid.at(Math.floor(lane * grid.count / lanes));
  const walks = Array.from({ length: lanes }, (_, lane) => walk(edge(lane), edge(lane + 1)));
  const cuts = (await Promise.all(walks).finally(() => stopped = true)).flat();
  const last = cuts.length > 0 ? await lastEnd() : 0;
  return { ranges: cuts.map((cut, i) => ({ start: cut, end: cuts[i + 1] ?? last })), fault };
}
