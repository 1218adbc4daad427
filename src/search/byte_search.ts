// Searches the bytes of a block without decoding them, where that gives the same result.
import { hasAt } from "../base/bytes.ts";
import { builtinModule } from "../base/runtime.ts";
import type { Format } from "../blocks/format.ts";
import { SCAN_WINDOW } from "../scan/block.ts";
import { kernel } from "../scan/kernel.ts";
import { type Encoding, REPLACEMENT } from "../text/encoding.ts";
import { utf8 } from "../text/utf8.ts";
import type { BlockLines } from "./block_lines.ts";

/** How many bytes are counted to find the rarest one, and after how many hits that is repeated. */
const KEY_SAMPLE_BYTES = 8192;
const HITS_PER_KEY = 16 * KEY_SAMPLE_BYTES;

/**
 * Finds a needle in UTF-8 or single-byte text without decoding it. The kernel finds the needle's
 * rarest byte, the key, and only those places are compared.
 */
export class ByteNeedle {
  /** The needle in lower and in upper case; the same twice, unless case is ignored. */
  readonly #lower: Uint8Array;
  readonly #upper: Uint8Array;
  /** Indexes into the needle, that of the rarest byte first. */
  readonly #order: Int32Array;
  #hits = HITS_PER_KEY;

  /** Gives `undefined` for a needle that has to be looked for in the decoded text. */
  static for(needle: string, foldsCase: boolean, encoding: Encoding): ByteNeedle | undefined {
    if (needle.includes(REPLACEMENT) || (foldsCase && /[\x80-\uffff]/.test(needle))) {
      return undefined;
    }
    const lower = encoding.encode(foldsCase ? needle.toLowerCase() : needle);
    const upper = foldsCase ? encoding.encode(needle.toUpperCase()) : lower;
    return lower && upper && new ByteNeedle(lower, upper);
  }

  private constructor(lower: Uint8Array, upper: Uint8Array) {
    this.#lower = lower;
    this.#upper = upper;
    this.#order = Int32Array.from(lower.keys());
  }

  /** Tells `found` of each line that holds the needle. `found` must not use the kernel. */
  find(lines: BlockLines, found: (line: number) => void): void {
    if (this.#hits >= HITS_PER_KEY) this.#chooseKey(lines.bytes);
    const { positions, block: { bytes } } = lines;
    const { length } = this.#lower;
    const key = this.#order[0]!;
    const end = positions.end(positions.count - 1) - length + key + 1;
    for (let line = 0, from = positions.start(0) + key; from < end; from += SCAN_WINDOW) {
      const to = Math.min(from + SCAN_WINDOW, end);
      const hits = kernel.find(bytes, from, to, this.#lower[key]!, this.#upper[key]!);
      this.#hits += hits.length >> 1;
      for (let i = 0; (i = this.#confirm(bytes, hits, i)) < hits.length;) {
        const at = hits[i]! - key;
        line = positions.firstReaching(at + length, line);
        if (at >= positions.start(line)) found(line++);
        if (line === positions.count) return;
        const next = positions.start(line) + key;
        while (i < hits.length && hits[i]! < next) i += 2;
      }
    }
  }

  /** The first of the hits from `i` on at which the whole needle stands. */
  #confirm(bytes: Uint8Array, hits: Int32Array, i: number): number {
    const lower = this.#lower;
    const upper = this.#upper;
    const order = this.#order;
    if (order.length === 1) return i;
    const key = order[0]!;
    const second = order[1]!;
    // The two cases of a letter differ in one bit.
    const caseBit = lower[second]! ^ upper[second]!;
    const wanted = lower[second]!;
    for (; i < hits.length; i += 2) {
      const at = hits[i]! - key;
      if ((bytes[at + second]! | caseBit) !== wanted) continue;
      let same = 2;
      for (; same < order.length; same++) {
        const index = order[same]!;
        const byte = bytes[at + index];
        if (byte !== lower[index] && byte !== upper[index]) break;
      }
      if (same === order.length) break;
    }
    return i;
  }

  #chooseKey(bytes: Uint8Array): void {
    const counts = new Int32Array(256);
    for (let i = Math.min(bytes.length, KEY_SAMPLE_BYTES) - 1; i >= 0; i--) counts[bytes[i]!]!++;
    const countOf = (index: number): number => {
      const lower = this.#lower[index]!;
      const upper = this.#upper[index]!;
      return counts[lower]! + (upper === lower ? 0 : counts[upper]!);
    };
    this.#order.sort((a, b) => countOf(a) - countOf(b));
    this.#hits = 0;
  }
}

/**
 * Whether lines can be searched without decoding them: a needle's bytes stand exactly where the
 * needle does, and there is no malformed text to report.
 */
export type ByteCheck = (bytes: Uint8Array) => boolean;

// The only two characters beyond ASCII that fold to ASCII, in UTF-8. No code page has them.
const LONG_S = [0xc5, 0xbf];
const KELVIN = [0xe2, 0x84, 0xaa];

const always: ByteCheck = () => true;
const never: ByteCheck = () => false;

function hasLongSOrKelvin(bytes: Uint8Array): boolean {
  for (let from = 0; from < bytes.length; from += SCAN_WINDOW) {
    const hits = kernel.find(bytes, from, Math.min(from + SCAN_WINDOW, bytes.length), 0xc5, 0x84);
    for (let i = 0; i < hits.length; i += 2) {
      if (hasAt(bytes, hits[i]!, LONG_S) || hasAt(bytes, hits[i]! - 1, KELVIN)) return true;
    }
  }
  return false;
}

/** `foldsKOrS` says that a needle has one of those letters, and that case is ignored. */
export function byteCheckFor(
  { encoding, strict, preserves }: Format,
  foldsKOrS: boolean,
): ByteCheck {
  // Where the runtime lacks these, decoding is the quickest way to find malformed text.
  const { isUtf8 = never, isAscii = never } =
    builtinModule<{ isUtf8?: ByteCheck; isAscii?: ByteCheck }>("node:buffer") ?? {};
  if (encoding === utf8) {
    const isValid = strict && !preserves ? isUtf8 : always;
    if (!foldsKOrS) return isValid;
    return (bytes) => isAscii(bytes) || (isValid(bytes) && !hasLongSOrKelvin(bytes));
  }
  const chars = encoding.decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  // Where characters have several bytes, a needle's may begin in the middle of one.
  if (chars.length < 256) return never;
  return strict && chars.includes(REPLACEMENT) ? isAscii : always;
}
