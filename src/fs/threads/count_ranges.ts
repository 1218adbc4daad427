import { countLines } from "../../read/count_lines.ts";
import type { SeekableSource } from "../../sources/input.ts";
import { type Job, optionsFor, Slot } from "./job.ts";

/** Counts each range that no other thread has taken, and gives its index and count. */
export async function* countRanges(
  source: SeekableSource,
  { ranges, options, shared }: Job,
): AsyncGenerator<[index: number, count: number]> {
  for (let index; (index = Atomics.add(shared, Slot.next, 1)) < ranges.length;) {
    yield [index, await countLines(source, optionsFor(options, ranges[index]!))];
  }
}
