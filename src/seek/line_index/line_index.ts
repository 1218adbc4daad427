import { isBytes, plain } from "../../base/bytes.ts";
import { checkLimit, checkOptions, requireInteger, wrongType } from "../../base/checks.ts";
import { operate } from "../../base/operate.ts";
import { belongsTo } from "../../blocks/checkpoint.ts";
import { requireLayout } from "../../blocks/inspect_input.ts";
import { LinePicker } from "../../blocks/pick_lines.ts";
import type { LineOptions } from "../../blocks/options.ts";
import { planFor } from "../../blocks/config.ts";
import { rulesFor } from "../../blocks/rules_for.ts";
import { nextBlock } from "../../blocks/feed_blocks.ts";
import { Splitter } from "../../scan/splitter.ts";
import type { Seekable } from "../../sources/input.ts";
import { openHandle } from "../../sources/open_handle.ts";
import { firstTrue } from "./first_true.ts";
import { buildIndex } from "./build_index.ts";
import { decodeIndex, encodeIndex, type IndexData, PAGE } from "./stored_format.ts";
import { pageFeed, staleIndex } from "./pages.ts";

/** The options of {@linkcode LineIndex.read}: those that cannot be stored with an index. */
export type IndexReadOptions = Pick<LineOptions, "signal" | "onOversize">;

/**
 * Reads lines by their numbers without reading those before. The index takes 12 bytes for each
 * 64 KiB of the source, and can be stored.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { LineIndex } from "@chunkwise/core";
 *
 * const log = new Blob(["a\nb\nc\nd\n"]);
 * const stored = (await LineIndex.build(log)).toBytes();
 * const index = LineIndex.fromBytes(stored);
 * assert.equal(index.count, 4);
 * assert.deepEqual(await index.read(log, 2, 2), ["b", "c"]);
 * ```
 */
export class LineIndex {
  /** The number of lines that the source had when the index was built. */
  readonly count: number;
  readonly #data: IndexData;
  readonly #onOversize: LineOptions["onOversize"];
  /** For each page, how many lines begin in it or before it. */
  readonly #through: number[];

  private constructor(data: IndexData, onOversize?: LineOptions["onOversize"]) {
    if (!data?.counts) throw new TypeError("Use LineIndex.build or LineIndex.fromBytes.");
    let count = 0;
    this.#through = data.counts.map((lines) => count += lines);
    this.count = count;
    this.#data = data;
    this.#onOversize = onOversize;
  }

  /** Reads a source once to index it. The index remembers the options that say what a line is. */
  static async build(seekable: Seekable, options?: LineOptions): Promise<LineIndex> {
    const plan = planFor("strings", options);
    return new LineIndex(await buildIndex(openHandle(seekable), plan), plan.onOversize);
  }

  /** Restores an index from {@linkcode LineIndex.toBytes}. A damaged one is `bad_format`. */
  static fromBytes(bytes: Uint8Array): LineIndex {
    if (!isBytes(bytes)) throw wrongType("bytes", "a Uint8Array", bytes);
    return new LineIndex(decodeIndex(plain(bytes)));
  }

  /** The index in its stored format, which has a version and a checksum. */
  toBytes(): Uint8Array {
    return encodeIndex(this.#data);
  }

  /**
   * Reads `howMany` lines from number `firstLine` on, counting from 1, or as many as there are. A
   * source that no longer matches is `source_changed`. What has been appended to it is not seen.
   */
  async read(
    seekable: Seekable,
    firstLine: number,
    howMany: number,
    options?: IndexReadOptions,
  ): Promise<string[]> {
    const before = requireInteger("firstLine", firstLine, 1) - 1;
    const most = checkLimit("howMany", howMany, 0) ?? requireInteger("howMany", howMany, 0);
    const wanted = Math.min(most, this.count - before);
    const data = this.#data;
    const { signal, onOversize = this.#onOversize } = checkOptions(options);
    const plan = planFor("strings", { ...data.options, signal, onOversize });
    const handle = openHandle(seekable);
    return await operate(handle, plan.signal, async () => {
      const { format, size } = await requireLayout(handle, plan);
      if (!await belongsTo(data.checkpoint, handle, size)) {
        throw staleIndex("it was replaced or truncated");
      }
      if (wanted <= 0) return [];
      const page = this.#pageOf(firstLine);
      const feed = pageFeed(handle, data, page, this.#pageOf(before + wanted));
      // A line is known to begin here, so even in CSV nothing before it matters.
      const offset = data.origin + page * PAGE + data.firsts[page]!;
      const splitter = new Splitter(rulesFor(plan, format), offset, offset === format.bom);
      const picker = new LinePicker(plan, before - (this.#through[page - 1] ?? 0), wanted);
      let block = await nextBlock(splitter, feed);
      while (block && picker.visit(block, format)) block = await nextBlock(splitter, feed);
      return picker.lines;
    });
  }

  /** The page in which a line begins. */
  #pageOf(line: number): number {
    return firstTrue(0, this.#through.length, (page) => this.#through[page]! >= line);
  }
}
