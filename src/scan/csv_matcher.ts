import { hasAt } from "../base/bytes.ts";
import type { ScanFormat } from "./config.ts";
import type { Matches } from "./kernel.ts";
import { LOOKBEHIND, type Matcher } from "./matcher.ts";
import { PatternMatcher } from "./pattern_matcher.ts";

/**
 * Passes on the matches of another matcher, except those inside quoted fields. An escaped quote
 * (`""`) needs no look-ahead: the first closes the field, and the second opens it again.
 */
export class CsvMatcher implements Matcher {
  quoted = false;
  readonly #delimiters: Matcher;
  readonly #quotes: Matcher;
  readonly #separators: Uint8Array[];
  /** 1 for a byte that is a whole separator, 2 for one that ends a longer separator. */
  readonly #endsSeparator = new Uint8Array(256);
  // Both are offsets from the next new byte. `#firstRecord` is where the first record starts.
  // `#opensAt` is the end of the last delimiter or closing quote: a quote there opens a field.
  #firstRecord: number;
  #opensAt: number;

  /** The first `lead` bytes come before the first record, and their quotes mean nothing. */
  constructor(delimiters: Matcher, { csv, width }: ScanFormat, lead: number) {
    this.#delimiters = delimiters;
    this.#quotes = new PatternMatcher(csv!.quote, width);
    this.#separators = csv!.separators;
    for (const separator of this.#separators) {
      this.#endsSeparator[separator.at(-1)!] = Math.min(separator.length, 2);
    }
    this.#firstRecord = this.#opensAt = lead;
  }

  get pending(): number {
    return this.#delimiters.pending;
  }

  scan(bytes: Uint8Array, from: number, to: number, last: boolean): Matches {
    const matches = this.#delimiters.scan(bytes, from, to, last).slice();
    const quotes = this.#quotes.scan(bytes, from, to, last);
    const endsSeparator = this.#endsSeparator;
    // Clamped, so that the loop compares small integers only.
    const firstRecord = Math.min(from + this.#firstRecord, to) | 0;
    let opensAt = Math.min(from + this.#opensAt, to) | 0;
    let quoted = this.quoted;
    let length = 0;
    let quote = 0;
    while (quote < quotes.length && quotes[quote + 1]! <= firstRecord) quote += 2;
    for (let match = 0; match <= matches.length; match += 2) {
      const until = match < matches.length ? matches[match]! : to;
      for (; quote < quotes.length && quotes[quote]! < until; quote += 2) {
        if (quoted) {
          quoted = false;
          opensAt = quotes[quote + 1]!;
        } else {
          const at = quotes[quote]!;
          const kind = at === opensAt ? 1 : at > 0 ? endsSeparator[bytes[at - 1]!] : 0;
          quoted = kind === 1 || (kind === 2 && this.#followsSeparator(bytes, at));
        }
      }
      if (quoted || match === matches.length) continue;
      matches[length++] = until;
      opensAt = matches[length++] = matches[match + 1]!;
    }
    this.quoted = quoted;
    this.#firstRecord = Math.max(0, this.#firstRecord - (to - from));
    this.#opensAt = this.#firstRecord || Math.max(opensAt - to, -LOOKBEHIND);
    return matches.subarray(0, length);
  }

  #followsSeparator(bytes: Uint8Array, at: number): boolean {
    return this.#separators.some((separator) => hasAt(bytes, at - separator.length, separator));
  }
}
