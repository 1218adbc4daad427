import type { ScanFormat } from "./config.ts";
import { QuoteState, UnescapedQuotes } from "./csv_quotes.ts";
import { CsvSample } from "./csv_sample.ts";
import type { Matches } from "./kernel.ts";
import type { Matcher } from "./matcher.ts";
import { PatternMatcher } from "./pattern_matcher.ts";

/**
 * Passes on the matches of another matcher, except those inside quoted fields. Until the separator
 * is known, it follows the quotes for each possible one. As long as those agree on where records end,
 * nothing needs deciding, so no record waits for the rows after it.
 */
export class CsvMatcher implements Matcher {
  unclear: Matcher["unclear"];
  /** With `earlyChoice`: the leading separators, if several were close when the sample ended. */
  closeSeparators: string[] = [];
  readonly #format: ScanFormat;
  readonly #delimiters: Matcher;
  readonly #quotes: Matcher;
  #sample: CsvSample | undefined;
  /** One state for each possible separator, and those of them that still fit the current record. */
  #states: QuoteState[];
  #fitting: QuoteState[];
  // Indexes into the bytes of the latest scan: where the first record starts, and where they end.
  #firstRecord: number;
  #end = 0;

  /** The first record starts after `lead` bytes, even if a quote among those is still open. */
  constructor(delimiters: Matcher, format: ScanFormat, lead: number) {
    const { quote, escape, separators, recognises } = format.csv!;
    const quotes = new PatternMatcher(quote, format.width);
    this.#format = format;
    this.#delimiters = delimiters;
    this.#quotes = escape ? new UnescapedQuotes(quotes, escape, format.width) : quotes;
    this.#states = this.#fitting = separators.map((separator) => new QuoteState(separator, format));
    this.#sample = recognises ? new CsvSample(this.#states, format) : undefined;
    this.#firstRecord = lead;
  }

  get pending(): number {
    return this.#delimiters.pending;
  }

  get quoted(): boolean {
    return this.#fitting[0]!.quoted;
  }

  /** What the first rows have left of the separators, once they have been seen. */
  get separators(): string[] | undefined {
    return this.#sample ? undefined : this.#states.map((state) => state.separator);
  }

  scan(bytes: Uint8Array, from: number, to: number, last: boolean): Matches {
    const matches = this.#delimiters.scan(bytes, from, to, last).slice();
    const quotes = this.#quotes.scan(bytes, from, to, last);
    const shift = from - this.#end;
    this.#end = to;
    this.#sample?.beginScan(shift);
    for (const state of this.#states) state.beginScan(shift);
    // Clamped, so that the loop compares small integers only.
    const firstRecord = Math.max(-1, Math.min(this.#firstRecord += shift, to + 1)) | 0;
    if (firstRecord < 0) this.#firstRecord = -Infinity;

    const isSettled = !this.#sample && this.#states.length === 1 && firstRecord < 0;
    const length = isSettled
      ? this.#states[0]!.keepUnquoted(bytes, quotes, matches, to)
      : this.#keepUnquoted(bytes, quotes, matches, firstRecord);
    if (this.unclear) return matches.subarray(0, length);
    this.#sample?.count(bytes, to - Math.max(this.pending, this.#quotes.pending));
    const { pending } = this.#quotes;
    for (const state of this.#states) {
      state.endScan(bytes, to - pending + pending % this.#format.width);
    }
    if (last) {
      if (this.#sample) this.#endSample(to >= this.#sample.limit);
      if (!this.#settle() && to > firstRecord) this.#giveUp(to);
    }
    return matches.subarray(0, length);
  }

  /** As {@linkcode QuoteState.keepUnquoted}, for several separators or before the first record. */
  #keepUnquoted(bytes: Uint8Array, quotes: Matches, matches: Matches, firstRecord: number): number {
    let length = 0;
    let quote = 0;
    for (let match = 0; match < matches.length; match += 2) {
      const start = matches[match]!;
      const end = matches[match + 1]!;
      quote = this.#followQuotes(bytes, quotes, quote, start);
      if (this.#sample) this.#sampleLineEnd(bytes, start, end);
      const isClear = this.#fitting.length === 1 || this.#settle();
      if (start > firstRecord) {
        if (!isClear) {
          this.#giveUp(start);
          return length;
        }
        if (this.quoted) continue;
      }
      if (!isClear || !this.quoted || end >= firstRecord) this.#beginRecord(end);
      matches[length++] = start;
      matches[length++] = end;
    }

    this.#followQuotes(bytes, quotes, quote, this.#end);
    return length;
  }

  /** As {@linkcode QuoteState.follow}, for all states. */
  #followQuotes(bytes: Uint8Array, quotes: Matches, next: number, until: number): number {
    while (next < quotes.length && quotes[next]! < until) {
      const first = next;
      if (this.#sample) this.#sampleUpTo(bytes, quotes[first]!);
      // The sample counts the separators between each quote and the next.
      const stop = this.#sample ? quotes[first]! + 1 : until;
      for (const state of this.#fitting) next = state.follow(bytes, quotes, first, stop);
    }
    return next;
  }

  #beginRecord(at: number): void {
    for (const state of this.#fitting = this.#states) state.beginRecord(at);
  }

  #sampleUpTo(bytes: Uint8Array, at: number): void {
    this.#sample!.count(bytes, at);
    if (at >= this.#sample!.limit) this.#endSample(true);
  }

  #sampleLineEnd(bytes: Uint8Array, start: number, end: number): void {
    this.#sampleUpTo(bytes, start);
    const sample = this.#sample;
    if (!sample) return;
    if (!agree(this.#states)) return this.#endSample(false);
    if (this.quoted) return;
    const declared = sample.declared();
    if (declared) this.#choose([new QuoteState(declared, this.#format)]);
    else sample.endRow(end, false);
    if (this.#sample?.canChooseEarly()) this.#choose(sample.best());
  }

  /** Ends the sample in the current row. */
  #endSample(cut: boolean): void {
    const sample = this.#sample!;
    sample.endRow(0, cut);
    const leaders = sample.leaders();
    if (!this.#format.csv!.earlyChoice) return this.#choose(leaders);
    if (leaders.length > 1 && sample.hasSeparator) {
      this.closeSeparators = leaders.map((state) => state.separator);
    }
    this.#choose(sample.best());
  }

  #choose(states: QuoteState[]): void {
    this.#states = this.#fitting = states;
    this.#sample = undefined;
  }

  /**
   * Whether it is clear if a line end is quoted. Separators that both fit the first rows may
   * disagree on that. Then those fit the record under which the quotes in plain fields come in pairs.
   */
  #settle(): boolean {
    if (agree(this.#fitting)) return true;
    const paired = this.#fitting.filter((state) => state.strays % 2 === 0);
    if (paired.length === 0 || !agree(paired)) return false;
    this.#fitting = paired;
    return true;
  }

  #giveUp(at: number): void {
    this.unclear = { at, separators: this.#fitting.map((state) => state.separator) };
  }
}

const agree = (states: QuoteState[]): boolean =>
  states.every((state) => state.quoted === states[0]!.quoted);
