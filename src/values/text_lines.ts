import { firstTrue } from "../base/bytes.ts";
import type { ScanFormat } from "../scan/config.ts";
import { LineMatcher } from "../scan/line_matcher.ts";
import { type Matcher, scanAll } from "../scan/matcher.ts";

/** The number of line ends in whole records. */
export function countLineEnds(bytes: Uint8Array, format: ScanFormat): number {
  let count = 0;
  scanAll(new LineMatcher(format), bytes, true, (ends) => count += ends.length >> 1);
  return count;
}

/** Gives a function from an index into `bytes` to the number of line ends before it. */
export function lineEndsBefore(bytes: Uint8Array, format: ScanFormat): (at: number) => number {
  const starts: number[] = [];
  scanAll(new LineMatcher(format), bytes, true, (ends) => {
    for (let i = 0; i < ends.length; i += 2) starts.push(ends[i]!);
  });
  return (at) => firstTrue(0, starts.length, (i) => starts[i]! >= at);
}

/** Counts the lines of records that are too large to be held, as their bytes pass. */
export class PassedLines {
  readonly #records = new Map<number, { matcher: Matcher; count: number }>();

  add(bytes: Uint8Array, recordStart: number, format: ScanFormat): void {
    const record = this.#records.get(recordStart) ?? { matcher: new LineMatcher(format), count: 0 };
    this.#records.set(recordStart, record);
    scanAll(record.matcher, bytes, false, (ends) => record.count += ends.length >> 1);
  }

  /** The lines of the records that start before `offset`. Each is counted once. */
  takeBefore(offset: number, format: ScanFormat): number {
    let lines = 0;
    for (const [start, { matcher, count }] of this.#records) {
      if (start >= offset) break;
      lines += count + (matcher.pending > 0 && format.allowCR ? 1 : 0);
      this.#records.delete(start);
    }
    return lines;
  }
}
