import { unitAt } from "../base/bytes.ts";
import type { ScanFormat } from "./config.ts";
import { kernel, type Matches } from "./kernel.ts";
import { type Matcher, sharedMatchBuffer } from "./matcher.ts";

const LF = 0x0a;
const CR = 0x0d;
const NONE = -1;

/** Finds LF, CRLF and, if allowed, a lone CR. */
export class LineMatcher implements Matcher {
  pending = 0;
  /** Set by a `finder` that follows quotes. */
  quoted = false;
  readonly #format: ScanFormat;
  readonly #finder: Pick<typeof kernel, "find" | "sawSecond">;

  /** `finder` gives the places of LF and CR. One of a format's own may leave some out. */
  constructor(format: ScanFormat, finder: Pick<typeof kernel, "find" | "sawSecond"> = kernel) {
    this.#finder = finder;
    this.#format = format;
  }

  scan(bytes: Uint8Array, from: number, to: number, last: boolean): Matches {
    const { width, bigEndian, allowCR } = this.#format;
    const hits = this.#finder.find(bytes, from, to, LF, CR);
    if (width === 1 && this.pending === 0 && !this.#finder.sawSecond) return hits;

    const matches = sharedMatchBuffer();
    const lowByte = bigEndian ? width - 1 : 0;
    let length = 0;
    let cr = this.pending ? from - width : NONE;
    for (let i = 0; i < hits.length; i += 2) {
      const byte = bytes[hits[i]!];
      const at = hits[i]! - lowByte;
      // In UTF-16 or UTF-32, the byte may be a part of another character.
      if (width > 1 && (at - from) & (width - 1)) continue;
      if (width > 1 && unitAt(bytes, at, width, bigEndian) !== byte) continue;
      const isCrlf = cr !== NONE && byte === LF && at === cr + width;
      if (cr !== NONE && !isCrlf && allowCR) {
        matches[length++] = cr;
        matches[length++] = cr + width;
      }
      if (byte === LF) {
        matches[length++] = isCrlf ? cr : at;
        matches[length++] = at + width;
      }
      cr = byte === CR ? at : NONE;
    }
    this.pending = cr !== NONE && cr + width === to && !last ? width : 0;
    if (cr !== NONE && this.pending === 0 && allowCR) {
      matches[length++] = cr;
      matches[length++] = cr + width;
    }
    return matches.subarray(0, length);
  }
}
