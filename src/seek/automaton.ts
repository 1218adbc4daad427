import { Alphabet } from "./alphabet.ts";
import type { Text } from "./block_lines.ts";
import type { Report } from "./finder.ts";

/** The most steps that are remembered: 16 MiB. */
const TABLE_LIMIT = 1 << 22;
const ROOT = 0;

/**
 * Finds any number of needles, overlapping ones too, in one pass: Aho and Corasick's automaton. A
 * state is a prefix of a needle, and shorter prefixes have lower numbers.
 */
export class Automaton {
  readonly #alphabet: Alphabet;
  readonly #width: number;
  /** From `state * width + symbol` to the state that is longer by that symbol. */
  readonly #edges = new Map<number, number>();
  /** For each state, the longest other state that it ends with. */
  readonly #fallback = [ROOT];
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
    let growing = needles.map((needle, id) => {
      const symbols = Array.from(needle, (char) => alphabet.add(char.codePointAt(0)!));
      return { id, symbols, state: ROOT };
    });
    this.#width = alphabet.size;
    for (let depth = 0; growing.length > 0; depth++) {
      growing = growing.filter((needle) => {
        const state = needle.state = this.#extend(needle.state, needle.symbols[depth]!);
        if (depth + 1 < needle.symbols.length) return true;
        if (!this.#needles.get(state)?.push(needle.id)) this.#needles.set(state, [needle.id]);
        return false;
      });
    }
    const states = this.#fallback.length;
    const spelled = this.#spelled = new Int32Array(states);
    this.#fallback.forEach((fallback, state) => {
      spelled[state] = this.#needles.has(state) ? state : spelled[fallback]!;
    });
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
      const next = this.#edges.get(state * this.#width + symbol);
      if (next !== undefined || state === ROOT) return next ?? ROOT;
    }
  }

  #extend(state: number, symbol: number): number {
    const edge = state * this.#width + symbol;
    let next = this.#edges.get(edge);
    if (next === undefined) {
      next = this.#fallback.length;
      this.#fallback.push(state === ROOT ? ROOT : this.#step(this.#fallback[state]!, symbol));
      this.#edges.set(edge, next);
    }
    return next;
  }
}
