import { type Block, SCAN_WINDOW } from "../scan/block.ts";
import { longestMatch, scanAll } from "../scan/matcher.ts";
import { overlapsItself, PatternMatcher } from "../scan/pattern_matcher.ts";
import { readRange } from "../sources/handle.ts";
import { feedFrom, FULL_READ, rangeFeed } from "../sources/range_feed.ts";
import { FeedBlocks } from "./blocks.ts";
import { type Config, spansOnly } from "./config.ts";
import { hasNoRecords, type InspectedInput } from "./inspect.ts";

/** Reads one range after another, in any order, from an input that stays open. */
export class RangeScanner {
  readonly #input: InspectedInput;
  /** Places inside a long run, in order, so that reading backward need not cross it at each step. */
  readonly #known: number[] = [];

  constructor(input: InspectedInput) {
    this.#input = input;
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
    const offset = await this.startBefore(start);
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

  /**
   * A place early enough to find a record that starts at `position`, which is within the size. A scan
   * from there sees the same delimiters as a scan from the very start. Any place will do, unless the
   * delimiter overlaps itself: which `==` of `=====` end records depends on where that run begins.
   */
  async startBefore(position: number): Promise<number> {
    const { format } = this.#input;
    const { bom, delimiter, width } = format;
    const latest = position - position % width - longestMatch(format);
    if (latest <= bom || format.csv?.recognises) return bom;
    if (!delimiter || !overlapsItself(delimiter, width)) return latest;

    const known = this.#known;
    while (known.length > 0 && known.at(-1)! > latest) known.pop();
    const floor = known.at(-1) ?? bom;
    let scanStart: number | undefined;
    for (let to = latest, reach = 256; scanStart === undefined;) {
      const from = to - reach;
      scanStart = from <= floor ? floor : await this.#gapIn(from, to, delimiter);
      to = from;
      reach = Math.min(4 * reach, FULL_READ / 2);
    }
    return latest - scanStart > 2 * SCAN_WINDOW
      ? await this.#advance(scanStart, latest)
      : scanStart;
  }

  /** The first place in `[from, to]` that no occurrence of the delimiter lies across. */
  async #gapIn(from: number, to: number, delimiter: Uint8Array): Promise<number | undefined> {
    const { handle, size, format: { bom, width } } = this.#input;
    const offset = Math.max(bom, from - delimiter.length);
    const end = Math.min(size - size % width, to + delimiter.length);
    const bytes = await readRange(handle, offset, end);
    let gap = from - offset;
    scanAll(new PatternMatcher(delimiter, width, true), bytes, false, (matches) => {
      for (let i = 0; i < matches.length && matches[i]! < gap; i += 2) {
        gap = Math.max(gap, matches[i + 1]!);
      }
    });
    return offset + gap <= to ? offset + gap : undefined;
  }

  /** Scans from a safe start up to `latest`, and notes the end of each block as another one. */
  async #advance(scanStart: number, latest: number): Promise<number> {
    const { handle, config, format } = this.#input;
    const everyRecord: Config = {
      ...spansOnly(config),
      disposition: "discard",
      unterminated: "drop",
      start: 0,
      end: Infinity,
    };
    const feed = rangeFeed(handle, scanStart, latest, latest);
    const blocks = new FeedBlocks(feed, everyRecord, { ...format, csv: undefined }, scanStart);
    this.#known.push(scanStart);
    for (let block; (block = await blocks.next());) this.#known.push(block.end);
    return this.#known.at(-1)!;
  }
}
