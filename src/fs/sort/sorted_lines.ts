import { toLines } from "../../blocks/decode.ts";
import type { Format } from "../../blocks/format.ts";
import { blockOf, SCAN_WINDOW } from "../../scan/block.ts";
import { ByteList, compareBytes, type SortedEntries } from "./entries.ts";

/** Makes lines of sorted entries, a block at a time. Each method gives `undefined` after the last. */
export class SortedLines {
  readonly #format: Format;
  readonly #hasKeys: boolean;
  readonly #text = new ByteList(2 * SCAN_WINDOW);
  #marks = [0];
  /** The first entry of the current run of equal keys, and how many that run has had. */
  readonly #first = new ByteList(256);
  #keyLength = 0;
  #count = 0;
  #hasEnded = false;

  /** `format` is that of UTF-8. Without `hasKeys`, each line is its own key. */
  constructor(format: Format, hasKeys: boolean) {
    this.#format = format;
    this.#hasKeys = hasKeys;
  }

  /** Every line. */
  all(entries: SortedEntries): string[] | undefined {
    while (this.#text.length < SCAN_WINDOW && entries.next()) {
      this.#add(entries, this.#hasKeys ? entries.keyEnd : entries.start, entries.end);
    }
    return this.#marks.length > 1 ? this.#decode() : undefined;
  }

  /** The first line of each key that occurs at least `least` times. Its count is added to `counts`. */
  firsts(entries: SortedEntries, least: number, counts?: number[]): string[] | undefined {
    if (this.#hasEnded) return undefined;
    const first = this.#first;
    for (let passed = 0; passed < SCAN_WINDOW && !this.#hasEnded;) {
      this.#hasEnded = !entries.next();
      const { view, start, keyEnd, end } = entries;
      passed += end - start + 1;
      const isSame = this.#count > 0 && !this.#hasEnded && keyEnd - start === this.#keyLength &&
        compareBytes(view, start, keyEnd, first.view, 0, this.#keyLength) === 0;
      if (isSame) {
        this.#count++;
        continue;
      }
      if (this.#count >= least) {
        this.#add(first, this.#hasKeys ? this.#keyLength : 0, first.length);
        counts?.push(this.#count);
      }
      first.length = 0;
      if (!this.#hasEnded) first.add(entries, start, end);
      this.#keyLength = keyEnd - start;
      this.#count = 1;
    }
    return this.#decode();
  }

  #add(from: Pick<SortedEntries, "bytes" | "view">, start: number, end: number): void {
    const text = this.#text;
    text.add(from, start, end);
    // With a line end between them, the bad bytes of two lines cannot make a character.
    text.bytes[text.length++] = 0x0a;
    this.#marks.push(text.length - 1, text.length);
  }

  #decode(): string[] {
    const block = blockOf(this.#text.bytes, 0, new Int32Array(this.#marks), 0, this.#text.length);
    this.#marks = [0];
    this.#text.length = 0;
    return toLines(block, this.#format, false).values;
  }
}
