import { type Block, copyBlock } from "../scan/block.ts";
import { longestMatch } from "../scan/matcher.ts";
import { recordTooLarge } from "../scan/record_errors.ts";
import { BackwardCache } from "../sources/backward_cache.ts";
import type { Handle } from "../sources/handle.ts";
import { FULL_READ, OVERREAD } from "../sources/range_feed.ts";
import type { Blocks } from "./blocks.ts";
import { type Config, refuseCsv } from "./config.ts";
import type { Format } from "./format.ts";
import { type InspectedInput, inspectSeekable } from "./inspect.ts";
import { RangeScanner } from "./range_scanner.ts";

/**
 * The blocks of a seekable input, last to first; the records inside a block stay in file order. It
 * reads ranges forward, each before the last, so it cannot disagree with a forward reader.
 */
export class BackwardBlocks implements Blocks {
  format!: Format;
  readonly #handle: Handle;
  readonly #config: Config;
  #inspected: InspectedInput | undefined;
  #cache!: BackwardCache;
  #scanner: RangeScanner | undefined;
  readonly #blocks = new BlockStack();
  /** How many bytes before its range a scan may look at. */
  #margin = 0;
  /** Where the whole range ends. The records that begin from `#position` on have been scanned. */
  #end = 0;
  #position = 0;
  /** Where the earliest record seen so far starts, and so where the one before it ends. */
  #earliestStart = 0;

  /** Pass `inspected` if the input has been inspected already. */
  constructor(handle: Handle, config: Config, inspected?: InspectedInput) {
    this.#handle = handle;
    this.#config = config;
    this.#inspected = inspected;
  }

  async next(): Promise<Block | undefined> {
    const scanner = this.#scanner ??= await this.#open();
    const { config, format } = this.#inspected!;
    while (this.#blocks.isEmpty && this.#position > config.start) {
      // Fail early only if `start` is 0: otherwise the long record may begin before the range.
      const length = this.#earliestStart - this.#position - longestMatch(format) - format.bom;
      if (length > config.maxRecordBytes && config.oversize === "error" && config.start === 0) {
        throw recordTooLarge({ start: this.#position, line: 0 }, config.maxRecordBytes);
      }
      const end = this.#position;
      const cached = await this.#cache.reach(end - 1 - this.#margin);
      const earliest = cached === 0 ? 0 : cached + this.#margin;
      const start = this.#position = Math.max(config.start, earliest, end - FULL_READ);
      const droppedAt = await scanner.scan(start, end, (block, staysValid) => {
        this.#earliestStart = Math.min(this.#earliestStart, block.start);
        this.#blocks.push(block, staysValid || this.#cache.owns(block.bytes));
      });
      this.#earliestStart = Math.min(this.#earliestStart, droppedAt ?? Infinity);
      config.onProgress?.({ bytesRead: this.#end - start, totalBytes: this.#end - config.start });
    }
    return this.#blocks.pop();
  }

  poll(): Block | undefined {
    return this.#blocks.pop();
  }

  async #open(): Promise<RangeScanner> {
    refuseCsv(this.#config, "read in reverse");
    const inspected = this.#inspected ??= await inspectSeekable(this.#handle, this.#config);
    const { config, size, format } = inspected;
    this.format = format;
    this.#end = this.#position = this.#earliestStart = Math.min(config.end, size);
    this.#margin = 2 * longestMatch(format) + 512;
    const floor = Math.max(0, config.start - this.#margin);
    const ceiling = Math.min(size, config.end + OVERREAD);
    this.#cache = new BackwardCache(this.#handle, size, floor, ceiling);
    const scanner = new RangeScanner({ ...inspected, handle: this.#cache });
    await scanner.checkResume();
    return scanner;
  }

  close(reason?: unknown): Promise<void> {
    return this.#handle.close(reason);
  }
}

/** Keeps the blocks of one scan valid, to give them back last first. */
class BlockStack {
  readonly #blocks: Block[] = [];
  /** The marks of all of them. An array for each would cost as much as the scan that found them. */
  #marks = new Int32Array(0);
  #used = 0;

  get isEmpty(): boolean {
    return this.#blocks.length === 0;
  }

  /** Adds a block. Its bytes are copied, unless `bytesStayValid`. */
  push(block: Block, bytesStayValid: boolean): void {
    if (this.isEmpty) this.#used = 0;
    if (!bytesStayValid) return void this.#blocks.push(copyBlock(block));
    const { length } = block.marks;
    if (this.#used + length > this.#marks.length) {
      this.#marks = new Int32Array(2 * this.#marks.length + length);
      this.#used = 0;
    }
    const marks = this.#marks.subarray(this.#used, this.#used += length);
    marks.set(block.marks);
    this.#blocks.push({ ...block, marks });
  }

  /** The latest block. It is valid until the next `push`. */
  pop(): Block | undefined {
    return this.#blocks.pop();
  }
}
