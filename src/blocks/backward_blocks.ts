import { EMPTY } from "../base/bytes.ts";
import { ignore } from "../base/waiting.ts";
import { type Block, copyBlock } from "../scan/block.ts";
import { longestMatch } from "../scan/matcher.ts";
import { recordTooLarge } from "../scan/record_errors.ts";
import { type Feed, type Handle, readFully } from "../sources/handle.ts";
import { feedFrom, FIRST_READ, FULL_READ, OVERREAD } from "../sources/range_feed.ts";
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

interface Window {
  start: number;
  bytes: Uint8Array;
}

/**
 * A handle for a reader that works its way backward in steps. It fetches windows that double
 * in size, and serves reads from the last two; anything else goes to the handle below.
 */
class BackwardCache implements Handle {
  readonly #handle: Handle;
  readonly #size: number;
  readonly #floor: number;
  #current: Window;
  #previous: Window;
  #spare = EMPTY;
  #ahead: Promise<Window> | undefined;

  /** Only the bytes `[floor, ceiling)` are cached. `size` is that of the whole input. */
  constructor(handle: Handle, size: number, floor: number, ceiling: number) {
    this.#handle = handle;
    this.#size = size;
    this.#floor = floor;
    this.#current = this.#previous = { start: ceiling, bytes: EMPTY };
  }

  /**
   * Moves back until `offset` is cached, and tells how far back the cache then goes. It may
   * overwrite the chunks that it gave before.
   */
  async reach(offset: number): Promise<number> {
    while (this.#current.start > Math.max(offset, this.#floor)) {
      const window = await (this.#ahead ?? this.#fetch());
      this.#spare = this.#previous.bytes;
      this.#previous = this.#current;
      this.#current = window;
      const goesOn = window.bytes.length >= FULL_READ && window.start > this.#floor;
      this.#ahead = goesOn && !this.#handle.serial ? this.#fetch() : undefined;
      this.#ahead?.catch(ignore);
    }
    return this.#current.start;
  }

  /** Whether these bytes lie in the cache, and so stay valid until the next `reach`. */
  owns({ buffer }: Uint8Array): boolean {
    return buffer === this.#current.bytes.buffer || buffer === this.#previous.bytes.buffer;
  }

  async #fetch(): Promise<Window> {
    const { start: end, bytes: last } = this.#current;
    const wanted = Math.max(2 * last.length, FIRST_READ);
    const length = Math.min(wanted, this.#handle.maxRead ?? FULL_READ, end - this.#floor);
    const target = this.#spare.length === length ? this.#spare : new Uint8Array(length);
    return { start: end - length, bytes: await readFully(this.#handle, target, end - length) };
  }

  /** What is cached from `offset` on, in one piece. */
  #cached(offset: number): Uint8Array {
    const { start, bytes } = offset < this.#previous.start ? this.#current : this.#previous;
    return offset < start ? EMPTY : bytes.subarray(offset - start);
  }

  size(): Promise<number> {
    return Promise.resolve(this.#size);
  }

  readInto(target: Uint8Array, offset: number): Promise<number> {
    const cached = this.#cached(offset).subarray(0, target.length);
    if (cached.length === 0) return this.#handle.readInto(target, offset);
    target.set(cached);
    return Promise.resolve(cached.length);
  }

  stream(start: number): Promise<Feed> {
    let position = start;
    let below: Feed | undefined;
    return Promise.resolve({
      next: async () => {
        if (position >= this.#size) return undefined;
        const cached = below ? EMPTY : this.#cached(position);
        if (cached.length === 0) below ??= (await feedFrom(this.#handle, position, position)).feed;
        const chunk = below ? await below.next() : cached;
        position += chunk?.length ?? 0;
        return chunk;
      },
      close: async (reason) => await below?.close(reason),
    });
  }

  close(reason?: unknown): Promise<void> {
    return this.#handle.close(reason);
  }
}
