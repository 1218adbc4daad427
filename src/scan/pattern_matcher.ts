import { kernel, type Matches } from "./kernel.ts";
import { type Matcher, sharedMatchBuffer } from "./matcher.ts";

const knownBorders = new WeakMap<Uint8Array, Int32Array>();

/** For each length of prefix, the longest shorter prefix that is also its suffix. */
function bordersOf(pattern: Uint8Array): Int32Array {
  let borders = knownBorders.get(pattern);
  if (borders) return borders;
  borders = new Int32Array(pattern.length + 1);
  for (let i = 1, border = 0; i < pattern.length; i++) {
    while (border > 0 && pattern[i] !== pattern[border]) border = borders[border]!;
    if (pattern[i] === pattern[border]) border++;
    borders[i + 1] = border;
  }
  knownBorders.set(pattern, borders);
  return borders;
}

/** Whether two occurrences of a pattern can overlap, as those of `==` do in `===`. */
export function overlapsItself(pattern: Uint8Array, width: number): boolean {
  const borders = bordersOf(pattern);
  let border = borders[pattern.length]!;
  while (border % width !== 0) border = borders[border]!;
  return border > 0;
}

/**
 * Finds exact bytes. The kernel skips to where one byte of the pattern stands, and Knuth, Morris and
 * Pratt's automaton goes on from there, so time is linear whatever the pattern and the chunk cuts.
 */
export class PatternMatcher implements Matcher {
  pending = 0;
  readonly #pattern: Uint8Array;
  readonly #borders: Int32Array;
  readonly #width: number;
  /** The index of the byte of the pattern that the kernel looks for. */
  readonly #key: number;
  /** How many bytes of the pattern count as matched right after a match. */
  readonly #afterMatch: number;

  /** With `overlapping`, it reports every occurrence, not only those that end records. */
  constructor(pattern: Uint8Array, width: number, overlapping = false) {
    this.#pattern = pattern;
    this.#borders = bordersOf(pattern);
    this.#width = width;
    // A zero is a poor byte to skip to: UTF-16 and UTF-32 are full of them.
    this.#key = Math.max(0, pattern.findIndex((byte) => byte !== 0));
    this.#afterMatch = overlapping ? this.#borders[pattern.length]! : 0;
  }

  scan(bytes: Uint8Array, from: number, to: number, last: boolean): Matches {
    const pattern = this.#pattern;
    const borders = this.#borders;
    const key = this.#key;
    const hits = kernel.find(bytes, from, to, pattern[key]!, pattern[key]!);
    if (pattern.length === 1) return hits;

    const matches = sharedMatchBuffer();
    let length = 0;
    let matched = this.pending;
    for (let at = from, hit = 0; at < to;) {
      if (matched === 0) {
        while (hit < hits.length && hits[hit]! < at + key) hit += 2;
        at = Math.max(at, (hit < hits.length ? hits[hit]! : to) - key);
        if (at === to) break;
      }
      const byte = bytes[at++];
      while (matched > 0 && byte !== pattern[matched]) matched = borders[matched]!;
      if (byte !== pattern[matched] || ++matched < pattern.length) continue;
      if ((at - from) & (this.#width - 1)) {
        matched = borders[matched]!;
      } else {
        matches[length++] = at - matched;
        matches[length++] = at;
        matched = this.#afterMatch;
      }
    }
    this.pending = last ? 0 : matched;
    return matches.subarray(0, length);
  }
}
