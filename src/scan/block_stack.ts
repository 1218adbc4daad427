import { type Block, copyBlock } from "./block.ts";

/** Keeps the blocks of one scan valid, to give them back last first. */
export class BlockStack {
  readonly #blocks: Block[] = [];
  /** The marks of all of them. An array for each would cost as much as the scan that found them. */
  #marks = new Int32Array(0);
  #used = 0;

  get isEmpty(): boolean {
    return this.#blocks.length === 0;
  }

  /** Adds a block. Its bytes are copied, unless they are known to last. */
  push(block: Block, bytesLast: boolean): void {
    if (this.isEmpty) this.#used = 0;
    if (!bytesLast) return void this.#blocks.push(copyBlock(block));
    const { length } = block.marks;
    if (this.#used + length > this.#marks.length) {
      this.#marks = new Int32Array(2 * this.#marks.length + length);
      this.#used = 0;
    }
    const marks = this.#marks.subarray(this.#used, this.#used += length);
    marks.set(block.marks);
    this.#blocks.push({ ...block, marks });
  }

  /** The latest block. It is lent until the next `push`. */
  pop(): Block | undefined {
    return this.#blocks.pop();
  }
}
