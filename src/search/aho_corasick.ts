import { Alphabet } from "./alphabet.ts";
import type { Text } from "./block_lines.ts";
import { ROOT, Trie } from "./trie.ts";

/** Hears, once for each pair and in any order, that a line holds a needle. */
export type Report = (line: number, needle: number) => void;

/** The most steps that are remembered: 16 MiB. */
const TABLE_LIMIT = 1 << 22;

/**
 * Finds any number of needles, overlapping ones too, in one pass: Aho and Corasick's automaton. A
 * state is a prefix of a needle, and shorter prefixes have lower numbers.
 */
export class Automaton {
  readonly #alphabet: Alphabet;
  readonly #width: number;
  readonly #trie: Trie;
  /** For each state, the longest other state that it ends with. */
  readonly #fallback: Int32Array;
  /** The needles that a state spells out. */
  readonly #needles = new Map<number, number[]>();
  /** For each state, the longest state that it ends with and that spells a needle, or the root. */
  readonly #spelled: Int32Array;
  /** For each such state, the line in which it was last reported. */
  readonly #reportedIn: Float64Array;
  #lineSerial = 0;
  /**
   * Steps that have been taken before and report nothing. A state's row begins at `rowOf(state)`,
   * and holds the row of the next state for each symbol, or 0. Only the shortest states have a row,
   * and those are where a search spends its time.
   */
  readonly #table: Int32Array;

  constructor(needles: string[], fold: boolean) {
    const alphabet = this.#alphabet = new Alphabet(fold);
    let capacity = 1;
    for (const needle of needles) {
      for (const char of needle) alphabet.add(char.codePointAt(0)!);
      capacity += needle.length;
    }
    this.#width = alphabet.size;
    this.#trie = new Trie(capacity, this.#width);
    this.#fallback = new Int32Array(capacity);
    // All needles grow together, a character at a time, so that a state's fallback exists before it.
    let growing = needles.map((text, id) => ({ text, id, at: 0, state: ROOT }));
    while (growing.length > 0) {
      growing = growing.filter((needle) => {
        const point = needle.text.codePointAt(needle.at)!;
        const state = needle.state = this.#extend(needle.state, alphabet.symbolOf(point));
        needle.at += point > 0xffff ? 2 : 1;
        if (needle.at < needle.text.length) return true;
        if (!this.#needles.get(state)?.push(needle.id)) this.#needles.set(state, [needle.id]);
        return false;
      });
    }
    const states = this.#trie.size;
    const spelled = this.#spelled = new Int32Array(states);
    for (const state of this.#needles.keys()) spelled[state] = state;
    for (let state = 1; state < states; state++) {
      spelled[state] ||= spelled[this.#fallback[state]!]!;
    }
    this.#reportedIn = new Float64Array(states);
    const rows = Math.min(states + 1, Math.floor(TABLE_LIMIT / this.#width));
    this.#table = new Int32Array(rows * this.#width);
  }

  find({ text, bodies }: Text, report: Report): void {
    for (let line = 0; line < bodies.count; line++) {
      this.#lineSerial++;
      this.#findIn(text, bodies.start(line), bodies.end(line), line, report);
    }
  }

  #findIn(text: string, at: number, end: number, line: number, report: Report): void {
    const table = this.#table;
    const width = this.#width;
    const { ofUnit } = this.#alphabet;
    for (let state = ROOT; at < end;) {
      if (this.#rowOf(state) < table.length) {
        let row = this.#rowOf(state) | 0;
        for (; at < end; at++) {
          const next = table[(row + ofUnit[text.charCodeAt(at)]!) | 0]!;
          if (next === 0) break;
          row = next;
        }
        if (at === end) return;
        state = row / width - 1;
      }
      const point = text.codePointAt(at)!;
      at += point > 0xffff ? 2 : 1;
      const symbol = this.#alphabet.symbolOf(point);
      const slot = this.#rowOf(state) + symbol;
      state = this.#step(state, symbol);
      if (this.#spelled[state] !== ROOT) this.#report(state, line, report);
      else if (Math.max(slot, this.#rowOf(state)) < table.length) table[slot] = this.#rowOf(state);
    }
  }

  #rowOf(state: number): number {
    return (state + 1) * this.#width;
  }

  #report(state: number, line: number, report: Report): void {
    // Once a state has been reported, so have all that it ends with.
    while (
      (state = this.#spelled[state]!) !== ROOT && this.#reportedIn[state] !== this.#lineSerial
    ) {
      this.#reportedIn[state] = this.#lineSerial;
      for (const needle of this.#needles.get(state)!) report(line, needle);
      state = this.#fallback[state]!;
    }
  }

  #step(state: number, symbol: number): number {
    for (;; state = this.#fallback[state]!) {
      const next = this.#trie.child(state, symbol);
      if (next !== ROOT || state === ROOT) return next;
    }
  }

  #extend(state: number, symbol: number): number {
    let next = this.#trie.child(state, symbol);
    if (next === ROOT) {
      next = this.#trie.add(state, symbol);
      if (state !== ROOT) this.#fallback[next] = this.#step(this.#fallback[state]!, symbol);
    }
    return next;
  }
}
