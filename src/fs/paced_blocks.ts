import type { Blocks } from "../blocks/blocks.ts";
import type { Format } from "../blocks/format.ts";
import { type Block, sliceBlock } from "../scan/block.ts";
import type { RotatingFiles } from "./follow/rotating_files.ts";

/** The lines in the first slice, before the pace of the consumer is known. */
const FIRST_SLICE = 16;

/**
 * Keeps a path watched while a consumer does synchronous work. No timer fires until such a consumer
 * has finished a block, so blocks go out in slices that take it about one poll, and the path is
 * looked at between them.
 */
export class PacedBlocks implements Blocks {
  readonly #blocks: Blocks;
  readonly #files: RotatingFiles;
  /** What is left of the latest block. */
  #rest: Block | undefined;
  /** The most lines in the next slice. */
  #limit = FIRST_SLICE;
  /** The lines in the latest slice, and when it went out. */
  #sent = { count: 0, at: 0 };
  /** What a slice costs however small it is: the least time taken since the latest one-line slice. */
  #fixedMs = 0;

  constructor(blocks: Blocks, files: RotatingFiles) {
    this.#blocks = blocks;
    this.#files = files;
  }

  get format(): Format {
    return this.#blocks.format;
  }

  async next(): Promise<Block | undefined> {
    if (this.#sent.count > 0) this.#adjustLimit(performance.now() - this.#sent.at);
    this.#files.lookIfDue();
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
    // Timers are no finer than a few milliseconds, whatever `pollMs` says.
    if (tookMs > Math.max(this.#files.pollMs, 2 * this.#fixedMs, 10)) this.#limit = 1;
    else if (count === this.#limit) this.#limit *= 2;
  }

  close(reason?: unknown): Promise<void> {
    return this.#blocks.close(reason);
  }
}
