import type { Block } from "../scan/block.ts";
import { feedFrom } from "../sources/range_feed.ts";
import { FeedBlocks } from "./blocks.ts";
import { hasNoRecords, type InspectedInput } from "./inspect.ts";
import { ScanStarts } from "./scan_starts.ts";

/** Reads one range after another, in any order, from an input that stays open. */
export class RangeScanner {
  readonly #input: InspectedInput;
  readonly #starts: ScanStarts;

  constructor(input: InspectedInput) {
    this.#input = input;
    this.#starts = new ScanStarts(input);
  }

  /** Refuses a checkpoint that no longer lies between records, even if no scan will start there. */
  async checkResume(): Promise<void> {
    const { resume, start } = this.#input.config;
    if (resume) await this.scan(start, start + 1, () => false);
  }

  /**
   * Shows `visit` the blocks of the records that begin in `[start, end)`, until it returns `false`.
   * `staysValid` says that nothing overwrites the block before the next scan. Reading ahead stops
   * soon after `until`. The result is {@linkcode Splitter.droppedAt}.
   */
  async scan(
    start: number,
    end: number,
    visit: (block: Block, staysValid: boolean) => boolean | void,
    until = end,
  ): Promise<number | undefined> {
    const { handle, config, format } = this.#input;
    if (hasNoRecords(this.#input, start, end)) return undefined;
    const offset = await this.#starts.before(start);
    const resume = start === config.start ? config.resume : undefined;
    const { feed } = await feedFrom(handle, offset, until);
    const blocks = new FeedBlocks(feed, { ...config, start, end, resume }, format, offset);
    try {
      for (let block; (block = await blocks.next());) {
        if (visit(block, blocks.splitter.done) === false) break;
      }
      return blocks.splitter.droppedAt;
    } finally {
      await blocks.close();
    }
  }
}
