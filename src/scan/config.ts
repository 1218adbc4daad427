import type { Syntax } from "./matcher.ts";

/** Everything that decides which records there are. */
export interface Rules {
  syntax: Syntax;
  disposition: "discard" | "suffix" | "prefix";
  unterminated: "keep" | "drop" | "error";
  /** Only records whose span begins in `[start, end)` are wanted. */
  start: number;
  end: number;
  /** The most bytes in a record, without its delimiter. */
  limit: number;
  oversize: "error" | "skip" | "truncate";
  /** `false` when only the spans matter: the bytes of long records are then not kept. */
  hold: boolean;
  /** The length of `bytes` without a character that is cut off at their end. */
  wholeLength(bytes: Uint8Array): number;
  /**
   * Called when `start` lies inside a record, with the offset that the record is known to reach
   * before its delimiter. It may throw.
   */
  onStraddle: ((reach: number) => void) | undefined;
}
