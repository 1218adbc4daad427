import { createMatcher } from "../scan/create_matcher.ts";
import { WINDOW } from "../scan/kernel.ts";
import type { Matcher, Syntax } from "../scan/matcher.ts";

/**
 * Looks for the first delimiter in bytes that may still be growing. It starts with small windows,
 * because what follows the delimiter may not be text at all.
 */
export class FirstMatch {
  /** Where the match starts, once `found`; until then, the earliest place at which it could. */
  start = 0;
  /** Where the match ends. */
  end = 0;
  found = false;
  readonly #matcher: Matcher;
  readonly #width: number;
  #scanned = 0;

  constructor(syntax: Syntax) {
    this.#matcher = createMatcher(syntax);
    this.#width = syntax.width;
  }

  /**
   * Goes on until there is a match, or `start` is past `enough`, or the bytes run out. If they are
   * the `last`, their end counts as a match of no length.
   */
  scan(bytes: Uint8Array, last: boolean, enough: number): void {
    const whole = bytes.length - bytes.length % this.#width;
    while (!this.found && this.start <= enough && (this.#scanned < whole || last)) {
      const from = this.#scanned;
      const to = this.#scanned = Math.min(whole, from + Math.min(3 * from + 256, WINDOW));
      const ended = last && to === whole;
      const matches = this.#matcher.scan(bytes, from, to, ended);
      this.found = matches.length > 0 || ended;
      this.start = matches[0] ?? (ended ? bytes.length : to - this.#matcher.pending);
      this.end = matches[1] ?? bytes.length;
    }
  }
}
