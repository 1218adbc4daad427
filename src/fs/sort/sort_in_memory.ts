// Sorts by four bytes of the keys at a time. Each entry becomes one 64-bit number, for the runtime's own
// sort of those: `Array#sort` on strings spends nearly all of its time in comparing.
import { compareBytes, SortedEntries } from "./entries.ts";
import type { EntryBuffer } from "./entry_buffer.ts";

/**
 * The upper half of a number is the four bytes. The lower half is how many of them the key has, and then
 * the index of the entry, so that equal keys keep their order.
 */
const INDEX_BITS = 29;
const INDEX_MASK = (1 << INDEX_BITS) - 1;
const LOW = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? 0 : 1;
const HIGH = 1 - LOW;

/** A group of up to this many entries is sorted by insertion. */
const SMALL_GROUP = 12;
/** The most bytes that are passed at once because all keys of a group have them. */
const LOOK_AHEAD = 64;
/** The caller gets a pause after work on about this many entries. */
const STEP = 1 << 17;

/** Sorts the entries of a buffer, again each time that it has been filled. */
export class MemorySorter {
  readonly #buffer: EntryBuffer;
  readonly #sign: number;
  #numbers = new BigUint64Array(0);
  #halves = new Int32Array(0);
  /** The groups that are still to be sorted: from, to, and how many bytes their keys have in common. */
  readonly #groups: number[] = [];

  constructor(buffer: EntryBuffer, reverse: boolean) {
    this.#buffer = buffer;
    this.#sign = reverse ? -1 : 1;
  }

  /** The entries in order. They are valid until the buffer changes. */
  async sort(pause: () => Promise<void>): Promise<SortedEntries> {
    const { count, marks, list: { bytes } } = this.#buffer;
    if (this.#numbers.length < count) {
      this.#numbers = new BigUint64Array(marks.length / 2);
      this.#halves = new Int32Array(this.#numbers.buffer);
    }
    const halves = this.#halves;
    for (let i = 0; i < count; i++) halves[2 * i + LOW] = i;
    this.#groups.push(0, count, 0);
    while (!this.#step()) await pause();
    return new BufferedEntries(bytes, marks, halves.subarray(0, 2 * count));
  }

  /** Sorts some groups, and tells whether that was all of them. */
  #step(): boolean {
    const groups = this.#groups;
    for (let work = 0; work < STEP && groups.length > 0;) {
      const depth = groups.pop()!, to = groups.pop()!, from = groups.pop()!;
      if (to - from <= SMALL_GROUP) this.#insertionSort(from, to, depth);
      else this.#split(from, to, depth + this.#commonBytes(from, to, depth));
      work += to - from;
    }
    return groups.length === 0;
  }

  /** How many bytes from `depth` on all keys of a group have in common, up to a limit. */
  #commonBytes(from: number, to: number, depth: number): number {
    const { marks, list: { bytes, view } } = this.#buffer;
    const halves = this.#halves;
    const first = marks[2 * (halves[2 * from + LOW]! & INDEX_MASK)]! + depth;
    let common = LOOK_AHEAD;
    for (let i = from; i < to && common > 0; i++) {
      const mark = 2 * (halves[2 * i + LOW]! & INDEX_MASK);
      const start = marks[mark]! + depth;
      const most = Math.min(common, marks[mark + 1]! - start);
      common = 0;
      while (
        common + 4 <= most &&
        view.getInt32(start + common, true) === view.getInt32(first + common, true)
      ) common += 4;
      while (common < most && bytes[start + common] === bytes[first + common]) common++;
    }
    return common;
  }

  /** Sorts a group by the four bytes at `depth`, and notes each smaller group in which those are equal. */
  #split(from: number, to: number, depth: number): void {
    const { marks, list: { bytes, view } } = this.#buffer;
    const halves = this.#halves;
    // In reverse, the bits of the bytes and of their count are inverted, but not those of the index.
    const flip = this.#sign < 0 ? ~0 : 0;
    for (let i = from; i < to; i++) {
      const index = halves[2 * i + LOW]! & INDEX_MASK;
      const start = marks[2 * index]! + depth;
      const length = Math.min(4, marks[2 * index + 1]! - start);
      let word = 0;
      if (length === 4) word = view.getInt32(start);
      else for (let at = 0; at < length; at++) word |= bytes[start + at]! << 24 - 8 * at;
      halves[2 * i + HIGH] = word ^ flip;
      halves[2 * i + LOW] = (length ^ flip) << INDEX_BITS | index;
    }
    this.#numbers.subarray(from, to).sort();
    // Only keys that have all four bytes can still differ after them.
    const hasFour = (4 ^ flip) & 7;
    for (let start = from, end; start < to; start = end) {
      end = start + 1;
      if (halves[2 * start + LOW]! >>> INDEX_BITS !== hasFour) continue;
      const word = halves[2 * start + HIGH];
      while (
        end < to && halves[2 * end + HIGH] === word &&
        halves[2 * end + LOW]! >>> INDEX_BITS === hasFour
      ) end++;
      if (end - start > 1) this.#groups.push(start, end, depth + 4);
    }
  }

  #insertionSort(from: number, to: number, depth: number): void {
    const { marks, list: { view } } = this.#buffer;
    const halves = this.#halves;
    for (let i = from + 1; i < to; i++) {
      const index = halves[2 * i + LOW]! & INDEX_MASK;
      const start = marks[2 * index]! + depth, end = marks[2 * index + 1]!;
      let at = i;
      for (; at > from; at--) {
        const other = halves[2 * at - 2 + LOW]! & INDEX_MASK;
        const order = compareBytes(
          view,
          marks[2 * other]! + depth,
          marks[2 * other + 1]!,
          view,
          start,
          end,
        );
        if (order * this.#sign <= 0) break;
        halves[2 * at + LOW] = other;
      }
      halves[2 * at + LOW] = index;
    }
  }
}

class BufferedEntries extends SortedEntries {
  readonly #marks: Int32Array;
  readonly #halves: Int32Array;
  #at = LOW;

  constructor(bytes: Uint8Array, marks: Int32Array, halves: Int32Array) {
    super(bytes);
    this.#marks = marks;
    this.#halves = halves;
  }

  next(): boolean {
    if (this.#at >= this.#halves.length) return false;
    const mark = 2 * (this.#halves[this.#at]! & INDEX_MASK);
    this.#at += 2;
    this.start = this.#marks[mark]!;
    this.keyEnd = this.#marks[mark + 1]!;
    this.end = this.#marks[mark + 2]!;
    return true;
  }
}
