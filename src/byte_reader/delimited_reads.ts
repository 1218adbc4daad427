import { decodeBytes } from "../blocks/decode.ts";
import type { Format } from "../blocks/format.ts";
import { SCAN_WINDOW } from "../scan/block.ts";
import type { ScanFormat } from "../scan/config.ts";
import type { Matcher } from "../scan/matcher.ts";
import { tooLargeToRead } from "../scan/record_errors.ts";
import { createMatcher } from "../scan/splitter.ts";
import { type Attempt, type ByteBuffer, NEEDS_MORE } from "./byte_buffer.ts";

/** The reads of a `ByteReader` that look for a delimiter. One that fails consumes nothing. */
export class DelimitedReads {
  readonly #buffer: ByteBuffer;
  readonly #limit: number;

  constructor(buffer: ByteBuffer, limit: number) {
    this.#buffer = buffer;
    this.#limit = limit;
  }

  /** The bytes before a delimiter. */
  until(format: ScanFormat): Attempt<Uint8Array | null> {
    const buffer = this.#buffer;
    const match = new FirstMatch(format);
    return () => {
      const bytes = this.#search(match, 0, Infinity);
      if (!match.found) return NEEDS_MORE;
      buffer.at += match.end;
      return bytes.length > 0 ? bytes.slice(0, match.start) : null;
    };
  }

  /** One line, or as much of it as fits in `max` bytes. */
  line(format: Format, keepDelimiter: boolean, max: number): Attempt<string | null> {
    const buffer = this.#buffer;
    const match = new FirstMatch(format);
    let room = max;
    return () => {
      for (;; room++) {
        const bytes = this.#search(match, 0, room);
        if (!match.found && match.start + (keepDelimiter ? 1 : 0) <= room) return NEEDS_MORE;
        if (bytes.length === 0) return null;
        let length = keepDelimiter ? match.end : match.start;
        // `max` may split a CRLF, but not another delimiter, whose rest would be read as data.
        const onlyDelimiter = match.start === 0;
        const fits = match.found && (length <= room || (onlyDelimiter && format.delimiter));
        if (!fits) {
          const most = onlyDelimiter ? room : Math.min(room, match.start);
          length = match.found && most === match.start
            ? most
            : format.encoding.wholeLength(bytes.subarray(0, most));
          if (length === 0) continue;
        }
        const line = decodeBytes(bytes.subarray(0, length), format, buffer.offset, buffer.offset);
        buffer.at += fits ? match.end : length;
        return line;
      }
    };
  }

  /** Adds whole lines to `lines`, until they have taken more than `hint` bytes. */
  lines(format: Format, hint: number, lines: string[]): Attempt<string[]> {
    const buffer = this.#buffer;
    let match = new FirstMatch(format);
    // Without a hint, lines are consumed only after the last one, so that an error loses none.
    let ahead = 0;
    let taken = 0;
    return () => {
      while (hint === 0 || taken <= hint) {
        const bytes = this.#search(match, ahead, Infinity);
        if (!match.found) return NEEDS_MORE;
        if (bytes.length === 0) break;
        const value = bytes.subarray(0, format.keepDelimiter ? match.end : match.start);
        lines.push(decodeBytes(value, format, buffer.offset + ahead, buffer.offset + ahead));
        taken += match.end;
        if (hint === 0) ahead = taken;
        else buffer.at += match.end;
        match = new FirstMatch(format);
      }
      buffer.at += ahead;
      return lines;
    };
  }

  /** Scans the buffer from `ahead` bytes on, for a record of which `room` bytes are wanted. */
  #search(match: FirstMatch, ahead: number, room: number): Uint8Array {
    const buffer = this.#buffer;
    const bytes = buffer.bytes.subarray(buffer.at + ahead);
    match.scan(bytes, buffer.ended, Math.min(room, this.#limit));
    if (Math.min(match.start, room) <= this.#limit) return bytes;
    throw buffer.cancelWith(tooLargeToRead(buffer.offset + ahead, this.#limit));
  }
}

/**
 * Looks for the first delimiter in bytes that may still be growing. It starts with small windows,
 * because what follows the delimiter may not be text at all.
 */
class FirstMatch {
  /** Where the match starts, once `found`; until then, the earliest place at which it could. */
  start = 0;
  /** Where the match ends. */
  end = 0;
  found = false;
  readonly #matcher: Matcher;
  readonly #width: number;
  #scanned = 0;

  constructor(format: ScanFormat) {
    this.#matcher = createMatcher(format);
    this.#width = format.width;
  }

  /**
   * Goes on until there is a match, or `start` is past `enough`, or the bytes run out. If they are
   * the `last`, their end counts as a match of no length.
   */
  scan(bytes: Uint8Array, last: boolean, enough: number): void {
    const whole = bytes.length - bytes.length % this.#width;
    while (!this.found && this.start <= enough && (this.#scanned < whole || last)) {
      const from = this.#scanned;
      const to = this.#scanned = Math.min(whole, from + Math.min(3 * from + 256, SCAN_WINDOW));
      const ended = last && to === whole;
      const matches = this.#matcher.scan(bytes, from, to, ended);
      this.found = matches.length > 0 || ended;
      this.start = matches[0] ?? (ended ? bytes.length : to - this.#matcher.pending);
      this.end = matches[1] ?? bytes.length;
    }
  }
}
