import { type Block, copyBlock, sliceBlock } from "../scan/block.ts";
import type { Findings } from "./block_search.ts";

/** Takes record `index` of a block, which has the number `line` and matches the queries `ids`. */
type Deliver = (block: Block, index: number, line: number, ids?: number[]) => void;

/** Picks the matches out of one block after another, with the lines around them, each once. */
export class ContextPicker {
  readonly #before: number;
  readonly #after: number;
  /** The number of the next block's first line. */
  #line = 1;
  /** The last line that is wanted for coming after a match. */
  #wantedTo = 0;
  /** The bytes of undelivered lines that a later match may want, from index `#oldest` on. */
  #held: { block: Block; line: number }[] = [];
  #oldest = 0;

  constructor(before: number, after: number) {
    this.#before = before;
    this.#after = after;
  }

  /** Passes a line that is skipped. It keeps its number, and its place in a context. */
  skip(): void {
    this.#line++;
  }

  take(block: Block, { matches, lines, count }: Findings, deliver: Deliver): void {
    const first = this.#line;
    let next = 0;
    const deliverUpTo = (end: number): void => {
      for (; next < end; next++) deliver(block, next, first + next, matches[next]);
    };
    for (const match of lines) {
      deliverUpTo(Math.min(match, this.#wantedTo + 1 - first));
      if (this.#held.length > 0) this.#release(first + match - this.#before, deliver);
      next = Math.max(next, match - this.#before);
      deliverUpTo(match + 1);
      this.#wantedTo = first + match + this.#after;
    }
    deliverUpTo(Math.min(count, this.#wantedTo + 1 - first));
    this.#line += count;
    const from = Math.max(next, count - this.#before);
    if (from < count) this.#hold(sliceBlock(block, from, count), first + from);
  }

  #release(from: number, deliver: Deliver): void {
    for (const { block, line } of this.#held) {
      for (let i = Math.max(0, from - line); i < block.count; i++) deliver(block, i, line + i);
    }
    this.#held = [];
    this.#oldest = 0;
  }

  #hold(block: Block, line: number): void {
    const held = this.#held;
    held.push({ block: copyBlock(block), line });
    const from = this.#line - this.#before;
    while (held[this.#oldest]!.line + held[this.#oldest]!.block.count <= from) this.#oldest++;
    // Dropping one at a time would move all the others each time.
    if (8 * this.#oldest < held.length) return;
    held.splice(0, this.#oldest);
    this.#oldest = 0;
  }
}
