// Recognises the separator of a CSV input from its first rows. docs/csv.md states the rule.
import { unitAt } from "../base/bytes.ts";
import type { ScanFormat } from "./config.ts";
import type { QuoteState } from "./csv_quotes.ts";

/** The most bytes that the separator is recognised from. */
export const SAMPLE_BYTES = 65536;
/** The sample also ends when one separator has cut this many rows in a row into equally many fields. */
const ENOUGH_ROWS = 32;
/** Room for the longest `sep=` line: in UTF-32, with quotes and a CR. */
const FIRST_BYTES = 40;

/** The evidence for one separator. */
interface Score {
  state: QuoteState;
  unit: number;
  points: number;
  /** How often it stands outside quotes: in this row so far, and in the row before. */
  count: number;
  previous: number;
  /** How many rows in a row have had that count. */
  rows: number;
}

/** The separator that Excel's line `sep=;` names, if `line` is one. */
export function declaredSeparator(line: string): string | undefined {
  return /^\ufeff?("?)sep=([^"\r\n\ufffd])\1\r?$/iu.exec(line)?.[2];
}

/** Scores separators on rows. The caller keeps their quote states in step with what it shows. */
export class CsvSample {
  /** The index in the current scan's bytes at which the sample ends at the latest. */
  limit = SAMPLE_BYTES;
  readonly #format: ScanFormat;
  readonly #scores: Score[];
  /** The index of the first byte that has not been counted. */
  #at = 0;
  /** The first bytes of the first row, until that ends. */
  #first: number[] | undefined = [];

  constructor(states: QuoteState[], format: ScanFormat) {
    this.#format = format;
    this.#scores = states.map((state) => (
      { state, unit: state.separator.charCodeAt(0), points: 0, count: 0, previous: 0, rows: 0 }
    ));
  }

  /** As {@linkcode QuoteState.beginScan}. */
  beginScan(shift: number): void {
    this.limit += shift;
    this.#at += shift;
  }

  /** Counts the separators before index `to`. No quote lies between the last call and there. */
  count(bytes: Uint8Array, to: number): void {
    const { width, bigEndian } = this.#format;
    for (let at; (at = this.#at) + width <= Math.min(to, this.limit); this.#at += width) {
      const unit = unitAt(bytes, at, width, bigEndian);
      for (const score of this.#scores) {
        if (unit === score.unit && !score.state.quoted) score.count++;
      }
      if (this.#first && this.#first.length < FIRST_BYTES) {
        this.#first.push(...bytes.subarray(at, at + width));
      }
    }
  }

  /** The separator that the row which ends here declares, if that is the first row. */
  declared(): string | undefined {
    if (!this.#first) return undefined;
    const { csv } = this.#format;
    const separator = declaredSeparator(csv!.decode(Uint8Array.from(this.#first)));
    const isTaken = (bytes: Uint8Array | undefined): boolean =>
      !!bytes && csv!.decode(bytes) === separator;
    return isTaken(csv!.quote) || isTaken(csv!.escape) ? undefined : separator;
  }

  /**
   * Scores the row so far, and tells whether there have been enough. The next one begins at `next`.
   * A row that is `cut` short, or open in quotes, may yet gain fields.
   */
  endRow(next: number, cut: boolean): boolean {
    const scores = this.#scores;
    const isSplit = scores.some(({ count }) => count > 0);
    const isSplitCleanly = scores.some(({ count, state }) => count > 0 && !state.stray);
    for (const score of scores) {
      const { count, previous, state: { quoted, opened, stray } } = score;
      const fits = count > 0 && (cut || quoted ? count <= previous : count === previous);
      if (count > 0) score.points += fits ? 4 : 2;
      if (opened) score.points += stray ? -1 : 1;
      // Earlier rows that this separator split were a title or comments, then.
      if (count === 0 && isSplitCleanly) score.points /= 4;
      if (!isSplit) continue;
      score.rows = fits ? score.rows + 1 : 1;
      score.previous = count;
      score.count = 0;
    }
    this.#at = next;
    this.#first = undefined;
    return scores.some(({ rows }) => rows >= ENOUGH_ROWS);
  }

  /** The states of the separators that have the most points. */
  leaders(): QuoteState[] {
    const most = Math.max(...this.#scores.map(({ points }) => points));
    return this.#scores.filter(({ points }) => points === most).map(({ state }) => state);
  }
}
