import { type Block, sliceBlock } from "../scan/block.ts";
import { HeldLines, type NumberedBlock } from "./held_lines.ts";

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
