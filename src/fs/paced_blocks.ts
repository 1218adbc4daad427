import type { Blocks } from "../blocks/blocks.ts";
import type { Format } from "../blocks/format.ts";
import { type Block, sliceBlock } from "../scan/block.ts";

/** The lines in the first slice, before the pace of the consumer is known. */
const FIRST_SLICE = 16;

/**
 * Lets other things happen while a consumer does synchronous work. No timer fires and no signal is
 * heard until such a consumer has finished a block, so blocks go out in slices that take it about
 * `sliceMs`, and `between` is called before each.
 */
export class PacedBlocks implements Blocks {
  readonly #blocks: Blocks;
  readonly #sliceMs: number;
  readonly #between: () => unknown;
  /** What is left of the latest block. */
  #rest: Block | undefined;
  /** The most lines in the next slice. */
  #limit = FIRST_SLICE;
  /** The lines in the latest slice, and when it went out. */
  #sent = { count: 0, at: 0 };
  /** What a slice costs however small it is: the least time taken since the latest one-line slice. */
  #fixedMs = 0;

  constructor(blocks: Blocks, sliceMs: number, between: () => unknown) {
    this.#blocks = blocks;
    this.#sliceMs = sliceMs;
    this.#between = between;
  }

  get format(): Format {
    return this.#blocks.format;
  }

  async next(): Promise<Block | undefined> {
    if (this.#sent.count > 0) this.#adjustLimit(performance.now() - this.#sent.at);
    await this.#between();
    const block = this.#rest ?? await this.#blocks.next();
    if (!block) return undefined;
    const count = Math.min(block.count, this.#limit);
    this.#rest = count < block.count ? sliceBlock(block, count, block.count) : undefined;
    this.#sent = { count, at: performance.now() };
    return sliceBlock(block, 0, count);
  }

  #adjustLimit(tookMs: number): void {
    const { count } = this.#sent;
    this.#fixedMs = count === 1 ? tookMs : Math.min(this.#fixedMs, tookMs);
    // Timers are no finer than a few milliseconds, whatever `sliceMs` says.
    if (tookMs > Math.max(this.#sliceMs, 2 * this.#fixedMs, 10)) this.#limit = 1;
    else if (count === this.#limit) this.#limit *= 2;
  }

  close(reason?: unknown): Promise<void> {
    return this.#blocks.close(reason);
  }
}
