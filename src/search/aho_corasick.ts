import type { DecodedLines } from "./block_lines.ts";

/** Called once for each line and each needle that it holds, by their indexes and in any order. */
export type OnNeedle = (line: number, needle: number) => void;

/**
 * A search stops at the end of the line that takes it past this many finds, and leaves the rest of
 * the block for later. Otherwise its memory would grow with lines times terms.
 */
export const MOST_FINDS = 1 << 17;

/** The state of the empty prefix. No edge leads to it, so it also stands for "none". */
const ROOT = 0;
/** The symbol of every character that is in no needle. */
const OTHER = 1;
const HAS_CASE = /[\p{Cased}\p{Changes_When_Casemapped}]/u;
/** The most entries in the table of steps: 16 MiB. */
const TABLE_LIMIT = 1 << 22;

/**
 * Finds any number of needles, overlapping ones too, in one pass: Aho and Corasick's automaton. A
 * state is a prefix of a needle, and shorter prefixes have lower numbers.
 */
export class AhoCorasick {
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
  /** How many needles the current `find` has reported. */
  #finds = 0;
  /**
   * Steps that have been taken before and report nothing. A state's row begins at `rowOf(state)`,
   * and holds the row of the next state for each symbol, or 0. Only the shortest states have a row,
   * and those are where a search spends its time.
   */
  readonly #table: Int32Array;

  constructor(needles: string[], foldsCase: boolean) {
    const alphabet = this.#alphabet = new Alphabet(foldsCase);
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

  /** Tells how many lines it has searched: see {@linkcode MOST_FINDS}. */
  find({ text, positions }: DecodedLines, report: OnNeedle): number {
    let line = 0;
    for (this.#finds = 0; line < positions.count && this.#finds <= MOST_FINDS; line++) {
      this.#lineSerial++;
      this.#findIn(text, positions.start(line), positions.end(line), line, report);
    }
    return line;
  }

  #findIn(text: string, at: number, end: number, line: number, report: OnNeedle): void {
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

  #report(state: number, line: number, report: OnNeedle): void {
    // Once a state has been reported, so have all that it ends with.
    while ((state = this.#spelled[state]!) !== ROOT) {
      if (this.#reportedIn[state] === this.#lineSerial) return;
      this.#reportedIn[state] = this.#lineSerial;
      const needles = this.#needles.get(state)!;
      for (const needle of needles) report(line, needle);
      this.#finds += needles.length;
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

/** Prefixes as numbered states, each linked to those that are one symbol longer. */
class Trie {
  /** The number of states. */
  size = 1;
  readonly #width: number;
  // Most states have one edge. A map for all would take ten times the memory, and run out of keys.
  readonly #firstSymbol: Int32Array;
  readonly #firstChild: Int32Array;
  readonly #others = new Map<number, number>();

  /** It has room for `capacity` states, and symbols are below `width`. */
  constructor(capacity: number, width: number) {
    this.#width = width;
    this.#firstSymbol = new Int32Array(capacity);
    this.#firstChild = new Int32Array(capacity);
  }

  child(state: number, symbol: number): number {
    if (this.#firstSymbol[state] === symbol) return this.#firstChild[state]!;
    return this.#others.get(state * this.#width + symbol) ?? ROOT;
  }

  /** Makes a child that is not there yet. */
  add(state: number, symbol: number): number {
    if (this.#firstChild[state] === ROOT) {
      this.#firstSymbol[state] = symbol;
      this.#firstChild[state] = this.size;
    } else {
      this.#others.set(state * this.#width + symbol, this.size);
    }
    return this.size++;
  }
}

/** Numbers the characters of some needles, so that those which count as equal share a symbol. */
class Alphabet {
  /** The symbol of each UTF-16 unit, or 0 where {@linkcode symbolOf} has to be asked. */
  readonly ofUnit: Int32Array = new Int32Array(0x10000);
  /** How many symbols there are. */
  size = OTHER + 1;
  readonly #foldsCase: boolean;
  readonly #ofAstral = new Map<number, number>();
  /** One character for each symbol whose case is ignored, and the symbols by index into that. */
  #cased = "";
  readonly #casedSymbols: number[] = [];

  constructor(foldsCase: boolean) {
    this.#foldsCase = foldsCase;
  }

  /** The symbol of a needle's character, which is made if need be. */
  add(point: number): number {
    let symbol = this.symbolOf(point);
    if (symbol !== OTHER) return symbol;
    this.#note(point, symbol = this.size++);
    const char = String.fromCodePoint(point);
    if (this.#foldsCase && HAS_CASE.test(char)) {
      this.#casedSymbols[this.#cased.length] = symbol;
      this.#cased += char;
    }
    return symbol;
  }

  symbolOf(point: number): number {
    const known = (point <= 0xffff && this.ofUnit[point]) || this.#ofAstral.get(point);
    if (known) return known;
    const char = String.fromCodePoint(point);
    // The engine's own folding, so that every way of searching agrees.
    const at = this.#foldsCase && HAS_CASE.test(char)
      ? this.#cased.search(new RegExp(char, "iu"))
      : -1;
    const symbol = at < 0 ? OTHER : this.#casedSymbols[at]!;
    this.#note(point, symbol);
    return symbol;
  }

  #note(point: number, symbol: number): void {
    // A surrogate stays 0, so that a search stops there and reads the whole pair.
    if (point > 0xffff || point >> 11 === 0xd800 >> 11) this.#ofAstral.set(point, symbol);
    else this.ofUnit[point] = symbol;
  }
}
