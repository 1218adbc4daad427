import type { Matches } from "./kernel.ts";

/** How records are marked, in the bytes of one encoding. */
export interface Syntax {
  /** The delimiter, or `undefined` for line ends. */
  delimiter: Uint8Array | undefined;
  /** Whether a lone CR is a line end. */
  allowCR: boolean;
  /** Bytes in a code unit. A match begins only at a unit. */
  width: number;
  bigEndian: boolean;
  csv: CsvSyntax | undefined;
}

/** The characters that open and close a quoted CSV field. */
export interface CsvSyntax {
  quote: Uint8Array;
  separators: Uint8Array[];
}

/** Finds delimiters in input that it is shown piece by piece, each byte once. */
export interface Matcher {
  /**
   * The matches that the new bytes `[from, to)` complete. Those are whole code units, at most a
   * window of them. A match may begin before `from`: `bytes` must still hold the `pending` bytes
   * there and, for CSV, {@linkcode LOOKBEHIND} more of the record. `last` says that nothing follows.
   */
  scan(bytes: Uint8Array, from: number, to: number, last: boolean): Matches;
  /** How many of the last bytes may yet turn out to be the start of a match. */
  readonly pending: number;
  /** Whether the bytes so far end inside a quoted field. */
  readonly quoted?: boolean;
}

/** Enough for a separator and a quote of four bytes each. */
export const LOOKBEHIND = 8;

/** The length of the longest possible match. */
export function longestMatch(syntax: Syntax): number {
  return syntax.delimiter?.length ?? 2 * syntax.width;
}
