// Which quotes of a CSV input count, and which of them open and close fields.
import { hasAt, unitAt } from "../base/bytes.ts";
import type { ScanFormat } from "./config.ts";
import type { Matches } from "./kernel.ts";
import type { Matcher } from "./matcher.ts";
import { PatternMatcher } from "./pattern_matcher.ts";

/** Finds the quotes that do not follow an odd number of escape characters. */
export class UnescapedQuotes implements Matcher {
  readonly #quotes: Matcher;
  readonly #escapes: Matcher;
  /** Where the last escape ends that is not itself escaped, as an offset from the next new byte. */
  #escaped = -Infinity;

  constructor(quotes: Matcher, escape: Uint8Array, width: number) {
    this.#quotes = quotes;
    this.#escapes = new PatternMatcher(escape, width);
  }

  get pending(): number {
    return this.#quotes.pending;
  }

  scan(bytes: Uint8Array, from: number, to: number, last: boolean): Matches {
    const escapes = this.#escapes.scan(bytes, from, to, last).slice();
    const quotes = this.#quotes.scan(bytes, from, to, last);
    let escaped = from + this.#escaped;
    let length = 0;
    for (let quote = 0, escape = 0; quote <= quotes.length; quote += 2) {
      const at = quotes[quote] ?? to;
      for (; escape < escapes.length && escapes[escape]! < at; escape += 2) {
        if (escapes[escape] !== escaped) escaped = escapes[escape + 1]!;
      }
      if (quote === quotes.length || at === escaped) continue;
      quotes[length++] = at;
      quotes[length++] = quotes[quote + 1]!;
    }
    this.#escaped = escaped - to;
    return quotes.subarray(0, length);
  }
}

/**
 * Follows the quotes of a record as they are read with one separator. A doubled quote needs no
 * look-ahead: the first closes the field, and the second opens it again.
 */
export class QuoteState {
  readonly separator: string;
  /** Whether the bytes so far end inside a quoted field. */
  quoted = false;
  /** Whether the record has a quoted field. */
  opened = false;
  /** How many quotes it has in the middle of plain fields, where they are text. Inch marks aside. */
  strays = 0;
  readonly #format: ScanFormat;
  readonly #separators: Uint8Array[];
  /** 1 for each byte that is a whole separator. */
  readonly #isSeparator = new Uint8Array(256);
  // Indexes into the bytes of the current scan, or -1 for a place before them.
  #recordStart = 0;
  #closedAt = -1;
  /** With `trim`: how far earlier scans got, and whether the field had only blanks up to there. */
  #seen = 0;
  #wasBlank = false;

  constructor(separator: string, format: ScanFormat) {
    this.separator = separator;
    this.#format = format;
    this.#separators = Array.from(separator, format.csv!.encode);
    for (const bytes of this.#separators) {
      if (bytes.length === 1) this.#isSeparator[bytes[0]!] = 1;
    }
  }

  /** Begins a scan in whose bytes every index is higher by `shift` than in those of the last. */
  beginScan(shift: number): void {
    const moved = (at: number): number => at < 0 ? -1 : Math.max(-1, at + shift);
    this.#recordStart = moved(this.#recordStart);
    this.#closedAt = moved(this.#closedAt);
    this.#seen += shift;
  }

  /** Ends a scan. No quote that a later one reports begins before index `at`. */
  endScan(bytes: Uint8Array, at: number): void {
    if (this.#format.csv!.trim) this.#wasBlank = this.#startsField(bytes, at);
    this.#seen = at;
  }

  beginRecord(at: number): void {
    this.quoted = this.opened = false;
    this.strays = 0;
    this.#recordStart = at;
  }

  /** Takes the quotes from `quotes[next]` on that begin before `until`, and gives the new `next`. */
  follow(bytes: Uint8Array, quotes: Matches, next: number, until: number): number {
    let quoted = this.quoted;
    for (; next < quotes.length && quotes[next]! < until; next += 2) {
      const at = quotes[next]!;
      if (quoted) {
        quoted = false;
        this.#closedAt = quotes[next + 1]!;
      } else {
        quoted = at === this.#closedAt || this.#startsField(bytes, at);
        if (quoted) this.opened = true;
        else if (this.strays % 2 === 1 || !this.#followsDigit(bytes, at)) this.strays++;
      }
    }
    this.quoted = quoted;
    return next;
  }

  /**
   * For the only separator that is left: follows all quotes up to `to`, moves the matches outside
   * them to the front of their array, and gives the length of those.
   */
  keepUnquoted(bytes: Uint8Array, quotes: Matches, matches: Matches, to: number): number {
    const isSeparator = this.#isSeparator;
    let { quoted } = this;
    let closedAt = this.#closedAt;
    let length = 0;
    for (let match = 0, next = 0; match <= matches.length; match += 2) {
      const until = match < matches.length ? matches[match]! : to;
      for (; next < quotes.length && quotes[next]! < until; next += 2) {
        const at = quotes[next]!;
        if (quoted) closedAt = quotes[next + 1]!;
        quoted = !quoted && (at > 0 && isSeparator[bytes[at - 1]!] === 1 || at === closedAt ||
          this.#startsField(bytes, at));
      }
      if (quoted || match === matches.length) continue;
      matches[length++] = until;
      this.#recordStart = matches[length++] = matches[match + 1]!;
    }
    this.quoted = quoted;
    this.#closedAt = closedAt;
    return length;
  }

  #followsDigit(bytes: Uint8Array, at: number): boolean {
    const { width, bigEndian } = this.#format;
    const unit = unitAt(bytes, at - width, width, bigEndian);
    return unit >= 0x30 && unit <= 0x39;
  }

  /** Whether a field starts at `at`, or with `trim`, before the spaces and tabs that end there. */
  #startsField(bytes: Uint8Array, at: number): boolean {
    const { csv, width, bigEndian } = this.#format;
    for (;; at -= width) {
      if (at === this.#recordStart) return true;
      for (const separator of this.#separators) {
        if (hasAt(bytes, at - separator.length, separator)) return true;
      }
      if (!csv!.trim) return false;
      if (at <= this.#seen) return this.#wasBlank;
      const unit = unitAt(bytes, at - width, width, bigEndian);
      if (unit !== 0x20 && unit !== 0x09) return false;
    }
  }
}
