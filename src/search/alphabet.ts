/** The symbol of every character that is in no needle. */
const OTHER = 1;
const HAS_CASE = /[\p{Cased}\p{Changes_When_Casemapped}]/u;

/** Numbers the characters of some needles, so that those which count as equal share a symbol. */
export class Alphabet {
  /** The symbol of each UTF-16 unit, or 0 where {@linkcode symbolOf} has to be asked. */
  readonly ofUnit: Int32Array = new Int32Array(0x10000);
  /** How many symbols there are. */
  size = OTHER + 1;
  readonly #fold: boolean;
  readonly #ofAstral = new Map<number, number>();
  /** One character for each symbol whose case is ignored, and the symbols by index into that. */
  #cased = "";
  readonly #casedSymbols: number[] = [];

  constructor(fold: boolean) {
    this.#fold = fold;
  }

  /** The symbol of a needle's character, which is made if need be. */
  add(point: number): number {
    let symbol = this.symbolOf(point);
    if (symbol !== OTHER) return symbol;
    this.#note(point, symbol = this.size++);
    const char = String.fromCodePoint(point);
    if (this.#fold && HAS_CASE.test(char)) {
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
    const at = this.#fold && HAS_CASE.test(char) ? this.#cased.search(new RegExp(char, "iu")) : -1;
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
