import { type Block, blockOf, recordBytes, sliceBlock } from "../scan/block.ts";

/**
 * Picks the selected lines out of one block after another, with the lines around them, each once.
 * For each block, `selected` has the indexes of those lines, ascending.
 */
export class ContextPicker {
  readonly #before: number;
  readonly #after: number;
  /** The number of the next block's first line. */
  #line = 1;
  /** The last line that is wanted for coming after a selected one. */
  #wantedTo = 0;
  /** Undelivered lines that a later block may want. */
  readonly #held = new HeldLines();

  constructor(before: number, after: number) {
    this.#before = before;
    this.#after = after;
  }

  /** Passes a line that is skipped. It keeps its number, and its place in a context. */
  skip(): void {
    this.#line++;
  }

  /** The lines of earlier blocks that the next block wants. Go through them before `take`. */
  release(selected: number[]): Iterable<NumberedBlock> {
    if (selected.length === 0 || this.#before === 0) return [];
    return this.#held.takeFrom(this.#line + selected[0]! - this.#before);
  }

  /** Tells `deliver` the index and the number of each line that is wanted from the next block. */
  take(block: Block, selected: number[], deliver: (index: number, line: number) => void): void {
    const { count } = block;
    const first = this.#line;
    this.#line += count;
    if (this.#before === 0 && this.#after === 0) {
      for (let i = 0; i < selected.length; i++) deliver(selected[i]!, first + selected[i]!);
      return;
    }
    let next = 0;
    const deliverUpTo = (end: number): void => {
      for (; next < end; next++) deliver(next, first + next);
    };
    for (const index of selected) {
      deliverUpTo(Math.min(index, this.#wantedTo + 1 - first));
      next = Math.max(next, index - this.#before);
      deliverUpTo(index + 1);
      this.#wantedTo = first + index + this.#after;
    }
    deliverUpTo(Math.min(count, this.#wantedTo + 1 - first));
    const from = Math.max(next, count - this.#before);
    if (from < count) this.#held.add(sliceBlock(block, from, count), first + from);
    this.#held.dropBefore(this.#line - this.#before);
  }
}

/** Lines in a row, and the number of the first. */
export interface NumberedBlock {
  block: Block;
  line: number;
}

/** Blocks that are smaller than this share a page. */
const PAGE_BYTES = 4096;

/**
 * A queue of lines that takes about as much memory as their bytes. Copies of blocks would add eight
 * bytes for each line and hundreds for each block, and a slow stream has a block for every line.
 */
class HeldLines {
  #oldest: Page | undefined;
  #newest: Page | undefined;

  /** Adds a copy of a block whose first line has the number `line`. */
  add(block: Block, line: number): void {
    const size = Page.roomFor(block);
    let page = this.#newest;
    if (!page?.fits(size)) {
      const next = new Page(Math.max(size, PAGE_BYTES));
      if (page) page.closeBefore(next);
      else this.#oldest = next;
      page = this.#newest = next;
    }
    page.write(block, line);
  }

  /** Lets go of the pages that have only lines before number `line`. */
  dropBefore(line: number): void {
    while (this.#oldest && this.#oldest.nextLine <= line) this.#oldest = this.#oldest.next;
    if (!this.#oldest) this.#newest = undefined;
  }

  /** Empties the queue, and gives its lines from number `from` on, a block at a time. */
  *takeFrom(from: number): Generator<NumberedBlock> {
    this.dropBefore(from);
    for (; this.#oldest; this.dropBefore(this.#oldest.nextLine)) {
      for (const { block, line } of this.#oldest.read()) {
        const first = Math.max(0, from - line);
        if (first >= block.count) continue;
        yield { block: sliceBlock(block, first, block.count), line: line + first };
      }
    }
  }
}

/**
 * Blocks, packed into one array. Each is written as: the lines and the bytes of input since the
 * block before, the length of its spans, its count, the steps between its marks, and its bytes. A
 * number takes a byte for each seven bits (LEB128).
 */
class Page {
  next: Page | undefined;
  /** The number of the line after its last. */
  nextLine = 0;
  /** The offset in the input at which its last span ends. */
  #end = 0;
  #bytes: Uint8Array;
  #used = 0;

  /** The most bytes that `write` needs for a block. */
  static roomFor({ count, marks }: Block): number {
    const length = marks[2 * count]! - marks[0]!;
    return 4 * 8 + 2 * count + (length >> 7) + length;
  }

  constructor(size: number) {
    this.#bytes = new Uint8Array(size);
  }

  /** A large page takes no second block, which would keep the first alive. */
  fits(size: number): boolean {
    return this.#used + size <= PAGE_BYTES;
  }

  /** Links it to the next page, and gives back room that is worth a copy. */
  closeBefore(next: Page): void {
    this.next = next;
    if (this.#used < 0.875 * this.#bytes.length) this.#bytes = this.#bytes.slice(0, this.#used);
  }

  write(block: Block, line: number): void {
    const { marks, count, start, end } = block;
    this.#writeNumber(line - this.nextLine);
    this.#writeNumber(start - this.#end);
    this.#writeNumber(end - start);
    this.#writeNumber(count);
    for (let i = 1; i < marks.length; i++) this.#writeNumber(marks[i]! - marks[i - 1]!);
    const bytes = recordBytes(block);
    this.#bytes.set(bytes, this.#used);
    this.#used += bytes.length;
    this.nextLine = line + count;
    this.#end = end;
  }

  *read(): Generator<NumberedBlock> {
    const packed = this.#bytes;
    let at = 0;
    function readNumber(): number {
      for (let number = 0, scale = 1;; scale *= 128) {
        const byte = packed[at++]!;
        number += (byte & 127) * scale;
        if (byte < 128) return number;
      }
    }
    for (let line = 0, end = 0; at < this.#used;) {
      line += readNumber();
      const start = end + readNumber();
      end = start + readNumber();
      const marks = new Int32Array(2 * readNumber() + 1);
      for (let i = 1; i < marks.length; i++) marks[i] = marks[i - 1]! + readNumber();
      const bytes = packed.subarray(at, at += marks.at(-1)!);
      // A BOM shifts the start, not the end. A truncated line is alone, so its offset is not used.
      const block = blockOf(bytes, end - bytes.length, marks, start, end);
      yield { block, line };
      line += block.count;
    }
  }

  #writeNumber(number: number): void {
    // Offsets go past 32 bits, so this divides and does not shift.
    for (; number >= 128; number = Math.floor(number / 128)) {
      this.#bytes[this.#used++] = number & 127 | 128;
    }
    this.#bytes[this.#used++] = number;
  }
}
