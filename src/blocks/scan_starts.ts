import { SCAN_WINDOW } from "../scan/block.ts";
import { longestMatch } from "../scan/matcher.ts";
import { overlapsItself, PatternMatcher } from "../scan/pattern_matcher.ts";
import { readRange } from "../sources/handle.ts";
import { FULL_READ, rangeFeed } from "../sources/range_feed.ts";
import { FeedBlocks } from "./blocks.ts";
import { type Config, spansOnly } from "./config.ts";
import type { InspectedInput } from "./inspect.ts";

/**
 * Finds places from which a scan sees the same delimiters as a scan from the very start. Any place
 * will do, unless the delimiter overlaps itself: which `==` of `=====` end records depends on where
 * that run begins.
 */
export class ScanStarts {
  readonly #input: InspectedInput;
  /** Places inside a long run, in order, so that reading backward need not cross it at each step. */
  readonly #known: number[] = [];

  constructor(input: InspectedInput) {
    this.#input = input;
  }

  /** A place early enough to find a record that starts at `position`, which is within the size. */
  async before(position: number): Promise<number> {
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
    const matcher = new PatternMatcher(delimiter, width, true);
    let gap = from - offset;
    for (let at = 0; at < bytes.length; at += SCAN_WINDOW) {
      const matches = matcher.scan(bytes, at, Math.min(at + SCAN_WINDOW, bytes.length), false);
      for (let i = 0; i < matches.length && matches[i]! < gap; i += 2) {
        gap = Math.max(gap, matches[i + 1]!);
      }
    }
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
