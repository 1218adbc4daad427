import { FirstMatch } from "./first_match.ts";
import type { Syntax } from "../scan/matcher.ts";
import { tooLargeToRead } from "../scan/record_errors.ts";
import { decodeBytes } from "../blocks/decode.ts";
import { type Attempt, type ByteBuffer, MORE } from "./byte_buffer.ts";
import type { Format } from "../blocks/format.ts";

/** The attempts of a `ByteReader` that look for a delimiter. One that fails consumes nothing. */
export class ByteLines {
  readonly #buffer: ByteBuffer;
  readonly #limit: number;

  constructor(buffer: ByteBuffer, limit: number) {
    this.#buffer = buffer;
    this.#limit = limit;
  }

  /** The bytes before a delimiter. */
  until(syntax: Syntax): Attempt<Uint8Array | null> {
    const buffer = this.#buffer;
    const match = new FirstMatch(syntax);
    return () => {
      const bytes = this.#search(match, 0, Infinity);
      if (!match.found) return MORE;
      buffer.at += match.end;
      return bytes.length > 0 ? bytes.slice(0, match.start) : null;
    };
  }

  /** One line, or as much of it as fits in `max` bytes. */
  line(format: Format, keepDelimiter: boolean, max: number): Attempt<string | null> {
    const buffer = this.#buffer;
    const match = new FirstMatch(format.syntax);
    let room = max;
    return () => {
      for (;; room++) {
        const bytes = this.#search(match, 0, room);
        if (!match.found && match.start + (keepDelimiter ? 1 : 0) <= room) return MORE;
        if (bytes.length === 0) return null;
        let length = keepDelimiter ? match.end : match.start;
        // Either half of a CRLF is a line end, but half of another delimiter would be data.
        const onlyDelimiter = match.start === 0;
        const fits = match.found && (length <= room || (onlyDelimiter && format.syntax.delimiter));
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

  /** Whole lines, until they have taken more than `hint` bytes. They go into `lines` as they come. */
  lines(format: Format, hint: number, lines: string[]): Attempt<string[]> {
    const buffer = this.#buffer;
    let match = new FirstMatch(format.syntax);
    // All lines at once are consumed only at the end, so that an error loses none of them.
    let ahead = 0;
    let taken = 0;
    return () => {
      while (hint === 0 || taken <= hint) {
        const bytes = this.#search(match, ahead, Infinity);
        if (!match.found) return MORE;
        if (bytes.length === 0) break;
        const value = bytes.subarray(0, format.keepDelimiter ? match.end : match.start);
        lines.push(decodeBytes(value, format, buffer.offset + ahead, buffer.offset + ahead));
        taken += match.end;
        if (hint === 0) ahead = taken;
        else buffer.at += match.end;
        match = new FirstMatch(format.syntax);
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
    throw buffer.giveUp(tooLargeToRead(buffer.offset + ahead, this.#limit));
  }
}
