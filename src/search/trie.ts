/** The state of the empty prefix. No edge leads to it, so it also stands for "none". */
export const ROOT = 0;

/** Prefixes as numbered states, each linked to those that are one symbol longer. */
export class Trie {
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
