import { firstTrue, isBytes, plainView } from "../../base/bytes.ts";
import { checkOptions, requireInteger, requireLimit, wrongType } from "../../base/checks.ts";
import { runThenClose } from "../../base/puller.ts";
import { FeedBlocks } from "../../blocks/blocks.ts";
import { belongsTo } from "../../blocks/checkpoint.ts";
import { type Config, configFor, spansOnly } from "../../blocks/config.ts";
import { inspectSeekable } from "../../blocks/inspect.ts";
import type { LineOptions } from "../../blocks/options.ts";
import { linesByNumber } from "../../blocks/pick_lines.ts";
import { spanStart } from "../../scan/block.ts";
import type { SeekableInput } from "../../sources/input.ts";
import { openHandle } from "../../sources/open_handle.ts";
import { buildIndex, pageFeed, staleIndex } from "./pages.ts";
import { configOf, decodeIndex, encodeIndex, type IndexData, PAGE } from "./stored_format.ts";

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
 * assert.equal(await index.offsetOf(log, 3), 4);
 * assert.equal(await index.lineNumberAt(log, 5), 3);
 * ```
 */
export class LineIndex {
  /** The number of lines that the source had when the index was built. */
  readonly count: number;
  readonly #data: IndexData;
  readonly #onOversize: LineOptions["onOversize"];
  /** For each page, how many lines begin in it or before it. */
  readonly #linesThrough: number[];

  private constructor(data: IndexData, onOversize?: LineOptions["onOversize"]) {
    if (!data?.counts) throw new TypeError("Use LineIndex.build or LineIndex.fromBytes.");
    let count = 0;
    this.#linesThrough = data.counts.map((lines) => count += lines);
    this.count = count;
    this.#data = data;
    this.#onOversize = onOversize;
  }

  /** Reads a source once to index it. The index remembers the options that say what a line is. */
  static async build(seekable: SeekableInput, options?: LineOptions): Promise<LineIndex> {
    const config = configFor("strings", options);
    return new LineIndex(await buildIndex(openHandle(seekable), config), config.onOversize);
  }

  /** Restores an index from {@linkcode LineIndex.toBytes}. A damaged one is `bad_format`. */
  static fromBytes(bytes: Uint8Array): LineIndex {
    if (!isBytes(bytes)) throw wrongType("bytes", "a Uint8Array", bytes);
    return new LineIndex(decodeIndex(plainView(bytes)));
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
    seekable: SeekableInput,
    firstLine: number,
    howMany: number,
    options?: IndexReadOptions,
  ): Promise<string[]> {
    const before = requireInteger("firstLine", firstLine, 1) - 1;
    const most = requireLimit("howMany", howMany, 0);
    const wanted = Math.min(most, this.count - before);
    const { signal, onOversize = this.#onOversize } = checkOptions(options, "signal onOversize");
    const config = configOf(this.#data, { signal, onOversize });
    return await this.#withSource(seekable, config, async (blocksOf) => {
      if (wanted <= 0) return [];
      const page = this.#pageOf(firstLine);
      const blocks = blocksOf(page, this.#pageOf(before + wanted));
      return await linesByNumber(blocks, config, before - this.#linesBefore(page), wanted);
    });
  }

  /** The byte at which a line's span starts, counting lines from 1, or `undefined` past the last. */
  async offsetOf(
    seekable: SeekableInput,
    line: number,
    options?: Pick<IndexReadOptions, "signal">,
  ): Promise<number | undefined> {
    const page = this.#pageOf(requireInteger("line", line, 1));
    return (await this.#startsIn(seekable, page, options))[line - 1 - this.#linesBefore(page)];
  }

  /** The number of the last line that starts at or before a byte; `undefined` if none, or past the index. */
  async lineNumberAt(
    seekable: SeekableInput,
    offset: number,
    options?: Pick<IndexReadOptions, "signal">,
  ): Promise<number | undefined> {
    const { origin, checkpoint } = this.#data;
    const page = Math.floor(Math.max(0, requireInteger("offset", offset, 0) - origin) / PAGE);
    const starts = await this.#startsIn(seekable, page, options);
    if (offset >= checkpoint.offset) return undefined;
    const inPage = firstTrue(0, starts.length, (i) => starts[i]! > offset);
    return this.#linesBefore(page) + inPage || undefined;
  }

  /** Where the lines that begin in a page start. The last may be very long, and is not read. */
  #startsIn(
    seekable: SeekableInput,
    page: number,
    options: Pick<IndexReadOptions, "signal"> | undefined,
  ): Promise<number[]> {
    const { origin, counts, firsts } = this.#data;
    const config = spansOnly(configOf(this.#data, checkOptions(options, "signal")));
    return this.#withSource(seekable, config, async (blocksOf, bom) => {
      const count = counts[page];
      if (!count) return [];
      const first = origin + page * PAGE + firsts[page]!;
      // The span of the first line also holds the BOM, which lies before the first page.
      const starts = [first === bom ? 0 : first];
      const blocks = blocksOf(page, page);
      for (let block; starts.length < count && (block = await blocks.next());) {
        for (let i = 1; i <= block.count; i++) starts.push(spanStart(block, i));
      }
      return starts.slice(0, count);
    });
  }

  /** Opens a source, checks that it is the indexed one, and lets `use` read from a page on. */
  #withSource<T>(
    seekable: SeekableInput,
    config: Config,
    use: (blocksOf: (firstPage: number, lastPage: number) => FeedBlocks, bom: number) => Promise<T>,
  ): Promise<T> {
    const data = this.#data;
    const handle = openHandle(seekable);
    return runThenClose(handle, config.signal, async () => {
      const { format, size } = await inspectSeekable(handle, config);
      if (!await belongsTo(data.checkpoint, handle, size)) {
        // If it has been compressed since, that is the better reason to give.
        await inspectSeekable(handle, { ...config, decompress: data.options.decompress });
        throw staleIndex("it was replaced or truncated");
      }
      return use((page, lastPage) => {
        const feed = pageFeed(handle, data, page, lastPage);
        // A line is known to begin here, so even in CSV nothing before it matters.
        const offset = data.origin + page * PAGE + data.firsts[page]!;
        return new FeedBlocks(feed, config, format, offset, this.#linesBefore(page) + 1);
      }, format.bom);
    });
  }

  /** How many lines begin before a page. */
  #linesBefore(page: number): number {
    return this.#linesThrough[page - 1] ?? 0;
  }

  /** The page in which a line begins. */
  #pageOf(line: number): number {
    return firstTrue(0, this.#linesThrough.length, (page) => this.#linesThrough[page]! >= line);
  }
}
