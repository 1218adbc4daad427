// Searches the bytes of a block without decoding them, where that gives the same result.
import { hasAt } from "../base/bytes.ts";
import { builtinModule } from "../base/runtime.ts";
import type { Format } from "../blocks/format.ts";
import { SCAN_WINDOW } from "../scan/block.ts";
import { kernel } from "../scan/kernel.ts";
import { type Encoding, REPLACEMENT } from "../text/encoding.ts";
import { utf8 } from "../text/utf8.ts";
import type { BlockLines } from "./block_lines.ts";
import { type BytePair, pairKernel } from "./pair_kernel.ts";

/** How many bytes are counted to find the rarest ones, and after how many hits that is repeated. */
const SAMPLE_BYTES = 8192;
const HITS_PER_PAIR = 16 * SAMPLE_BYTES;

/**
 * Finds a needle in UTF-8 or single-byte text without decoding it. The kernel finds the needle's
 * two rarest bytes, and only those places are compared.
 */
export class ByteNeedle {
  /** The needle in lower and in upper case; the same twice, unless case is ignored. */
  readonly #lower: Uint8Array;
  readonly #upper: Uint8Array;
  /** Indexes into the needle, that of the rarest byte first. */
  readonly #order: Int32Array;
  #pair: BytePair | undefined;
  /** The index in the needle of the pair's first byte. */
  #pairAt = 0;
  #hits = HITS_PER_PAIR;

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

  /** Tells `found` of each line that holds the needle. `found` must not use the pair kernel. */
  find(lines: BlockLines, found: (line: number) => void): void {
    if (this.#hits >= HITS_PER_PAIR) this.#choosePair(lines.bytes);
    const { positions, block: { bytes } } = lines;
    const { length } = this.#lower;
    const lead = this.#pairAt;
    const end = positions.end(positions.count - 1) - length + lead + 1;
    for (let line = 0, from = positions.start(0) + lead; from < end; from += SCAN_WINDOW) {
      const hits = pairKernel()(bytes, from, Math.min(from + SCAN_WINDOW, end), this.#pair!);
      this.#hits += hits.length;
      for (let i = 0; i < hits.length; i++) {
        const at = from + hits[i]! - lead;
        if (at < positions.start(line) || !this.#standsAt(bytes, at)) continue;
        line = positions.firstReaching(at + length, line);
        if (at >= positions.start(line)) found(line++);
        if (line === positions.count) return;
      }
    }
  }

  /** Compares all of the needle but its two rarest bytes, which the kernel has matched. */
  #standsAt(bytes: Uint8Array, at: number): boolean {
    const order = this.#order;
    for (let i = 2; i < order.length; i++) {
      const index = order[i]!;
      const byte = bytes[at + index];
      if (byte !== this.#lower[index] && byte !== this.#upper[index]) return false;
    }
    return true;
  }

  #choosePair(bytes: Uint8Array): void {
    const counts = new Int32Array(256);
    for (let i = Math.min(bytes.length, SAMPLE_BYTES) - 1; i >= 0; i--) counts[bytes[i]!]!++;
    const countOf = (index: number): number => {
      const lower = this.#lower[index]!;
      const upper = this.#upper[index]!;
      return counts[lower]! + (upper === lower ? 0 : counts[upper]!);
    };
    this.#order.sort((a, b) => countOf(a) - countOf(b));
    const [rarest = 0, next = rarest] = this.#order;
    const [first, second] = [Math.min(rarest, next), Math.max(rarest, next)];
    // The two cases of a letter differ in one bit.
    const caseBitOf = (index: number): number => this.#lower[index]! ^ this.#upper[index]!;
    this.#pair = {
      first: this.#lower[first]!,
      firstBits: caseBitOf(first),
      second: this.#lower[second]!,
      secondBits: caseBitOf(second),
      gap: second - first,
    };
    this.#pairAt = first;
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
