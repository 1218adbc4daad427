import { SCAN_WINDOW } from "./block.ts";
import type { Matches } from "./kernel.ts";

/** Finds delimiters in input that it is shown piece by piece, each byte once. */
export interface Matcher {
  /**
   * The matches that the new bytes `[from, to)` complete. Those are whole code units, at most
   * `SCAN_WINDOW` bytes. A match may begin before `from`: `bytes` must still hold the
   * `pending` bytes there and, for CSV, {@linkcode LOOKBEHIND} more of the record. `last` says that
   * nothing follows.
   */
  scan(bytes: Uint8Array, from: number, to: number, last: boolean): Matches;
  /** How many of the last bytes may yet turn out to be the start of a match. */
  readonly pending: number;
  /** Whether the bytes so far end inside a quoted field. */
  readonly quoted?: boolean;
  /** Set if CSV separators disagree on a line end, at this index. No match after it is given. */
  readonly unclear?: { at: number; separators: string[] } | undefined;
}

/** How far back the CSV matcher looks: a separator and a quote, of up to four bytes each. */
export const LOOKBEHIND = 8;

/** The length of the longest possible match. */
export function longestMatch(format: { delimiter: Uint8Array | undefined; width: number }): number {
  return format.delimiter?.length ?? 2 * format.width;
}

let shared: Matches | undefined;

/** The array in which a matcher writes its result. It has room for those of one scan. */
export function sharedMatchBuffer(): Matches {
  return shared ??= new Int32Array(2 * SCAN_WINDOW + 4);
}

/** Shows `visit` the matches in bytes of any length, some at a time. It scans at least once. */
export function scanAll(
  matcher: Matcher,
  bytes: Uint8Array,
  last: boolean,
  visit?: (matches: Matches) => void,
): void {
  for (let from = 0; from === 0 || from < bytes.length; from += SCAN_WINDOW) {
    const to = Math.min(from + SCAN_WINDOW, bytes.length);
    const matches = matcher.scan(bytes, from, to, last && to === bytes.length);
    visit?.(matches);
  }
}
