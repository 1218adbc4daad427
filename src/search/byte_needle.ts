import { kernel } from "../scan/active_kernel.ts";
import { WINDOW } from "../scan/kernel.ts";
import { type Encoding, REPLACEMENT } from "../text/encoding.ts";
import type { BlockLines } from "./block_lines.ts";

/** How many bytes are counted to choose a key, and after how many hits that is done again. */
const SAMPLE = 8192;
const PATIENCE = 16 * SAMPLE;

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
  #hits = PATIENCE;

  /** Gives `undefined` for a needle that has to be looked for in the decoded text. */
  static for(needle: string, fold: boolean, encoding: Encoding): ByteNeedle | undefined {
    if (needle.includes(REPLACEMENT) || (fold && /[\x80-\uffff]/.test(needle))) return undefined;
    const lower = encoding.encode(fold ? needle.toLowerCase() : needle);
    const upper = fold ? encoding.encode(needle.toUpperCase()) : lower;
    return lower && upper && new ByteNeedle(lower, upper);
  }

  private constructor(lower: Uint8Array, upper: Uint8Array) {
    this.#lower = lower;
    this.#upper = upper;
    this.#order = Int32Array.from(lower.keys());
  }

  /** Tells `found` of each line that holds the needle. `found` must not use the kernel. */
  find(lines: BlockLines, found: (line: number) => void): void {
    if (this.#hits >= PATIENCE) this.#chooseKey(lines.bytes);
    const { bodies, block: { bytes } } = lines;
    const { length } = this.#lower;
    const key = this.#order[0]!;
    const end = bodies.end(bodies.count - 1) - length + key + 1;
    for (let line = 0, from = bodies.start(0) + key; from < end; from += WINDOW) {
      const to = Math.min(from + WINDOW, end);
      const hits = kernel.find(bytes, from, to, this.#lower[key]!, this.#upper[key]!);
      this.#hits += hits.length >> 1;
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
    this.#hits = 0;
  }
}
