// The splitter and the matchers are given a reader's own `Config` and `Format` objects, which
// src/blocks/ makes. These are the members of each that scanning reads.
import type { Matcher } from "./matcher.ts";

/** Which records the caller wants. Members without a comment are the options of the same name. */
export interface ScanConfig {
  disposition: "discard" | "suffix" | "prefix";
  unterminated: "keep" | "drop" | "error";
  start: number;
  end: number;
  maxRecordBytes: number;
  oversize: "error" | "skip" | "truncate";
  /** The checkpoint that `start` comes from, if it does. */
  resume: { offset: number } | undefined;
  /** `false` when only the places of records matter: the bytes of long ones are then not kept. */
  keepsBytes: boolean;
  /** How much to scan for one block, if less than usual. */
  blockBytes?: number;
  /** Makes a matcher of the reader's own. It replaces `createMatcher`, and has the same parameters. */
  matcherFor?(format: ScanFormat, lead: number): Matcher | undefined;
  /** Gets all bytes of each record that was reported as too large, with the start of that record. */
  onPassed?(bytes: Uint8Array, recordStart: number): void;
}

/** How records are written, in the bytes of one input's encoding. */
export interface ScanFormat {
  /** How many bytes come before the first value: a BOM, or the NULs of a truncated log. */
  bom: number;
  /** The delimiter, or `undefined` for line ends. */
  delimiter: Uint8Array | undefined;
  /** Whether a lone CR is a line end. */
  allowCR: boolean;
  /** Bytes in a code unit. A delimiter begins only at a unit. */
  width: number;
  bigEndian: boolean;
  csv: CsvFormat | undefined;
  /** The length of `bytes` without a character that is cut off at their end. */
  wholeLength(bytes: Uint8Array): number;
}

/** A dialect of CSV, in the bytes of one input's encoding. */
export interface CsvFormat {
  quote: Uint8Array;
  escape: Uint8Array | undefined;
  trim: boolean;
  /**
   * What may be the separator: one character, or several between which the input's first rows could
   * not decide. An item that is longer accepts each of its characters, for line indexes of version 1.
   */
  separators: string[];
  /** Whether the first rows are still to choose among `separators`. The scan must begin with them. */
  recognises: boolean;
  /**
   * Makes recognition choose one separator, as soon as that is clear after `rows` rows. A good row is
   * known to have at least `leastFields`.
   */
  earlyChoice?: { rows: number; leastFields: number };
  encode(char: string): Uint8Array;
  decode(bytes: Uint8Array): string;
}
