import { WINDOW } from "../scan/kernel.ts";
import { longestMatch } from "../scan/matcher.ts";
import { overlapsItself, PatternMatcher } from "../scan/pattern_matcher.ts";
import type { Rules } from "../scan/config.ts";
import { Splitter } from "../scan/splitter.ts";
import { type Handle, readRange } from "../sources/handle.ts";
import { FULL_READ, rangeFeed } from "../sources/range_feed.ts";
import type { Layout } from "./inspect_input.ts";
import { spansOnly } from "./config.ts";
import { rulesFor } from "./rules_for.ts";
import { nextBlock } from "./feed_blocks.ts";

/**
 * Finds places from which a scan sees the same delimiters as a scan from the very start. Any place
 * will do, unless the delimiter overlaps itself: which `==` of `=====` end records depends on where
 * that run begins.
 */
export class Anchors {
  readonly #handle: Handle;
  readonly #layout: Layout;
  /** Places inside a long run, in order, so that reading backward need not cross it at each step. */
  readonly #known: number[] = [];

  constructor(handle: Handle, layout: Layout) {
    this.#handle = handle;
    this.#layout = layout;
  }

  /** A place early enough to find a record that starts at `position`, which is within the size. */
  async before(position: number): Promise<number> {
    const { bom, syntax } = this.#layout.format;
    const { delimiter, width } = syntax;
    const latest = position - position % width - longestMatch(syntax);
    if (latest <= bom) return bom;
    if (!delimiter || !overlapsItself(delimiter, width)) return latest;

    const known = this.#known;
    while (known.length > 0 && known.at(-1)! > latest) known.pop();
    const floor = known.at(-1) ?? bom;
    let anchor: number | undefined;
    for (
      let to = latest, reach = 256;
      anchor === undefined;
      reach = Math.min(4 * reach, FULL_READ / 2)
    ) {
      const from = to - reach;
      anchor = from <= floor ? floor : await this.#gapIn(from, to, delimiter);
      to = from;
    }
    return latest - anchor > 2 * WINDOW ? await this.#advance(anchor, latest) : anchor;
  }

  /** The first place in `[from, to]` that no occurrence of the delimiter lies across. */
  async #gapIn(from: number, to: number, delimiter: Uint8Array): Promise<number | undefined> {
    const { size, format: { bom, syntax: { width } } } = this.#layout;
    const offset = Math.max(bom, from - delimiter.length);
    const end = Math.min(size - size % width, to + delimiter.length);
    const bytes = await readRange(this.#handle, offset, end);
    const matcher = new PatternMatcher(delimiter, width, true);
    let gap = from - offset;
    for (let at = 0; at < bytes.length; at += WINDOW) {
      const matches = matcher.scan(bytes, at, Math.min(at + WINDOW, bytes.length), false);
      for (let i = 0; i < matches.length && matches[i]! < gap; i += 2) {
        gap = Math.max(gap, matches[i + 1]!);
      }
    }
    return offset + gap <= to ? offset + gap : undefined;
  }

  /** Scans from an anchor up to `latest`, and notes a place for each block on the way. */
  async #advance(anchor: number, latest: number): Promise<number> {
    const { plan, format } = this.#layout;
    const rules: Rules = {
      ...rulesFor(spansOnly(plan), format),
      syntax: { ...format.syntax, csv: undefined },
      disposition: "discard",
      unterminated: "drop",
      start: 0,
      end: Infinity,
    };
    const splitter = new Splitter(rules, anchor, false);
    const feed = rangeFeed(this.#handle, anchor, latest, latest);
    this.#known.push(anchor);
    for (let block; (block = await nextBlock(splitter, feed));) this.#known.push(block.end);
    return this.#known.at(-1)!;
  }
}
