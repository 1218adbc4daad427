/** The most bytes that one search covers. A window of this size stays in the processor's cache. */
export const WINDOW = 65536;

/**
 * Matches, as pairs of indexes: start, end, start, end. The array is shared: the next search by
 * anyone overwrites it.
 */
export type Matches = Int32Array;

/** The loops that touch every byte. The portable and the SIMD kernel give the same results. */
export interface Kernel {
  /** Every byte equal to `first` or `second` in `[from, to)`, which is at most a window long. */
  find(bytes: Uint8Array, from: number, to: number, first: number, second: number): Matches;
  /** Whether the last `find` met `second`. */
  readonly sawSecond: boolean;
  /**
   * Turns ascending indexes into valid UTF-8 into indexes into the string that it decodes to, where
   * decoding starts at the first of them. The next call may overwrite the result.
   */
  stringIndexes(bytes: Uint8Array, indexes: Int32Array): Int32Array;
  /**
   * From 8 KiB up to a window of bytes, as about 5 KB that give the same CRC-32 when its register
   * starts at 0 and not at `seed`. The next call overwrites them. Only SIMD makes this pay.
   */
  fold?(bytes: Uint8Array, seed: number): Uint8Array;
}

let shared: Matches | undefined;

/** Room for the matches of one window, for a matcher to write its result in. */
export function matchRoom(): Matches {
  return shared ??= new Int32Array(2 * WINDOW + 4);
}
