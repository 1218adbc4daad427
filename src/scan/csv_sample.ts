// Recognises the separator of a CSV input from its first rows. docs/csv.md states the rule.
import { unitAt } from "../base/bytes.ts";
import type { ScanFormat } from "./config.ts";
import type { QuoteState } from "./csv_quotes.ts";

/** The most bytes that the separator is recognised from. */
export const SAMPLE_BYTES = 65536;

/** Room for the longest `sep=` line: in UTF-32, with quotes and a CR. */
const FIRST_BYTES = 40;

/** The evidence for one separator. */
interface Score {
  state: QuoteState;
  points: number;
  /** How often it stands outside quotes: in this row so far, and in the row before. */
  count: number;
  previous: number;
  /** Whether the first row that was not blank had it. */
  inFirstRow?: boolean;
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
  /** The scores by the code of their separator. */
  readonly #byUnit = new Array<Score | undefined>(128);
  /** How many rows that were not blank have been scored, and whether the current one has text. */
  #rows = 0;
  #hasText = false;
  /** The index of the first byte that has not been counted. */
  #at = 0;
  /** The first bytes of the first row, until that ends. */
  #first: number[] | undefined = [];

  constructor(states: QuoteState[], format: ScanFormat) {
    this.#format = format;
    this.#scores = states.map((state) => (
      { state, points: 0, count: 0, previous: 0 }
    ));
    for (const score of this.#scores) this.#byUnit[score.state.separator.charCodeAt(0)] = score;
  }

  /** Whether any row has had any of the separators. */
  get hasSeparator(): boolean {
    return this.#scores.some(({ previous }) => previous > 0);
  }

  /** As {@linkcode QuoteState.beginScan}. */
  beginScan(shift: number): void {
    this.limit += shift;
    this.#at += shift;
  }

  /** Counts the separators before index `to`. No quote lies between the last call and there. */
  count(bytes: Uint8Array, to: number): void {
    const { width, bigEndian } = this.#format;
    const byUnit = this.#byUnit;
    const from = this.#at;
    let at = from;
    for (const last = Math.min(to, this.limit) - width; at <= last; at += width) {
      const unit = width === 1 ? bytes[at]! : unitAt(bytes, at, width, bigEndian);
      const score = unit < 128 ? byUnit[unit] : undefined;
      if (score && !score.state.quoted) score.count++;
      else if (unit > 32) this.#hasText = true;
    }
    this.#at = at;
    this.#first?.push(
      ...bytes.subarray(from, Math.min(at, from + FIRST_BYTES - this.#first.length)),
    );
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
   * Scores the row so far. The next one begins at `next`.
   * A row that is `cut` short, or open in quotes, may yet gain fields.
   */
  endRow(next: number, cut: boolean): void {
    const scores = this.#scores;
    const isSplit = scores.some(({ count }) => count > 0);
    const isSplitCleanly = scores.some(({ count, state }) => count > 0 && state.strays === 0);
    for (const score of scores) {
      const { count, previous, state: { quoted, opened, strays } } = score;
      const fits = count > 0 && (cut || quoted ? count <= previous : count === previous);
      if (count > 0) score.points += fits ? 4 : 2;
      if (this.#rows === 0) score.inFirstRow = count > 0;
      if (opened) score.points += strays > 0 ? -1 : 1;
      // Earlier rows that this separator split were a title or comments, then.
      if (count === 0 && isSplitCleanly) score.points = Math.min(score.points, 1);
      if (!isSplit) continue;

      score.previous = count;
      score.count = 0;
    }
    if (this.#hasText) this.#rows++;
    this.#hasText = false;
    this.#at = next;
    this.#first = undefined;
  }

  /**
   * For a reader that needs the separator at once: whether the rows of its `earlyChoice` have been
   * seen, and have left no two separators close.
   */
  canChooseEarly(): boolean {
    const { rows = Infinity, leastFields = 1 } = this.#format.csv!.earlyChoice ?? {};
    if (this.#rows < rows) return false;
    if (!this.hasSeparator) return leastFields === 1;
    const [leader, ...close] = this.leaders();
    const { inFirstRow, previous } = this.#scores.find(({ state }) => state === leader)!;
    // One that the header lacks, or that gives too few fields, may come from a bad row. A few more
    // rows show that.
    const isLikely = inFirstRow && previous + 1 >= leastFields;
    return close.length === 0 && (isLikely || this.#rows >= rows + 4);
  }

  /** The separators with the most points, and among those with the most fields. */
  best(): QuoteState[] {
    const ranked = this.#scores.toSorted((a, b) => b.points - a.points || b.previous - a.previous);
    const { points, previous } = ranked[0]!;
    const tied = ranked.filter((score) => score.points === points && score.previous === previous);
    // If none has been seen, there is one column, and any will do.
    return (previous > 0 ? tied : [ranked[0]!]).map(({ state }) => state);
  }

  /** The states of the separator that has the most points, and of those with over half as many. */
  leaders(): QuoteState[] {
    const most = Math.max(...this.#scores.map(({ points }) => points));
    return this.#scores.filter(({ points }) => points === most || 2 * points > most).map((
      { state },
    ) => state);
  }
}
