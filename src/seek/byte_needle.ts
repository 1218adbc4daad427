import { builtin } from "../base/builtin.ts";
import type { Format } from "../read/format.ts";
import { kernel } from "../scan/active_kernel.ts";
import { WINDOW } from "../scan/kernel.ts";
import { type Encoding, REPLACEMENT } from "../text/encoding.ts";
import { utf8 } from "../text/utf8.ts";
import type { BlockLines } from "./block_lines.ts";

type Check = (bytes: Uint8Array) => boolean;

/** How many bytes are counted to choose a key, and after how many false hits that is done again. */
const SAMPLE = 8192;
const PATIENCE = 16 * SAMPLE;

const always: Check = () => true;

/**
 * A quick test for bytes in which a needle's bytes stand exactly where the needle does, and which
 * hold no malformed text to report; `undefined` where there is no such test.
 */
function checkFor(encoding: Encoding, strict: boolean, asciiOnly: boolean): Check | undefined {
  const native = builtin<{ isUtf8?: Check; isAscii?: Check }>("node:buffer");
  if (encoding === utf8) return asciiOnly ? native?.isAscii : strict ? native?.isUtf8 : always;
  const chars = encoding.decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  // In the other encodings, a needle's bytes may be the end of one character and the start of the next.
  if (chars.length < 256) return undefined;
  return strict && chars.includes(REPLACEMENT) ? native?.isAscii : always;
}

/**
 * Finds a needle in UTF-8 or single-byte text without decoding it. The kernel finds the needle's
 * rarest byte, the key, and only those places are compared.
 */
export class ByteNeedle {
  /** The needle in lower and in upper case; the same twice, unless case is ignored. */
  readonly #lower: Uint8Array;
  readonly #upper: Uint8Array;
  readonly #check: Check;
  /** Indexes into the needle, that of the rarest byte first. */
  readonly #order: Int32Array;
  #misses = PATIENCE;

  /** Gives `undefined` for a needle that has to be looked for in the decoded text. */
  static for(needle: string, fold: boolean, { encoding, strict }: Format): ByteNeedle | undefined {
    if (needle.includes(REPLACEMENT) || (fold && /[\x80-\uffff]/.test(needle))) return undefined;
    const lower = encoding.encode(fold ? needle.toLowerCase() : needle);
    const upper = fold ? encoding.encode(needle.toUpperCase()) : lower;
    // The Kelvin sign and the long s are the only other characters that fold to ASCII.
    const check = checkFor(encoding, strict, fold && /[ks]/i.test(needle));
    return lower && upper && check && new ByteNeedle(lower, upper, check);
  }

  private constructor(lower: Uint8Array, upper: Uint8Array, check: Check) {
    this.#lower = lower;
    this.#upper = upper;
    this.#check = check;
    this.#order = Int32Array.from(lower.keys());
  }

  /** Whether {@linkcode find} can be trusted with these lines. */
  suits(lines: BlockLines): boolean {
    return this.#check(lines.bytes);
  }

  /** Tells `found` of each line that holds the needle. `found` must not use the kernel. */
  find(lines: BlockLines, found: (line: number) => void): void {
    if (this.#misses >= PATIENCE) this.#chooseKey(lines.bytes);
    const { bodies, block: { bytes } } = lines;
    const { length } = this.#lower;
    const key = this.#order[0]!;
    const end = bodies.end(bodies.count - 1) - length + key + 1;
    for (let line = 0, from = bodies.start(0) + key; from < end; from += WINDOW) {
      const to = Math.min(from + WINDOW, end);
      const hits = kernel.find(bytes, from, to, this.#lower[key]!, this.#upper[key]!);
      this.#misses += hits.length >> 1;
      for (
        let i = this.#confirm(bytes, hits, 0);
        i < hits.length;
        i = this.#confirm(bytes, hits, i)
      ) {
        const at = hits[i]! - key;
        line = bodies.reaching(at + length, line);
        if (at >= bodies.start(line)) found(line++);
        if (line === bodies.count) return;
        const next = bodies.start(line) + key;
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
    for (let i = Math.min(bytes.length, SAMPLE) - 1; i >= 0; i--) counts[bytes[i]!]!++;
    const countOf = (index: number): number => {
      const lower = this.#lower[index]!;
      const upper = this.#upper[index]!;
      return counts[lower]! + (upper === lower ? 0 : counts[upper]!);
    };
    this.#order.sort((a, b) => countOf(a) - countOf(b));
    this.#misses = 0;
  }
}
