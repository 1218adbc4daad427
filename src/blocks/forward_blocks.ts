import type { Block } from "../scan/block.ts";
import type { Splitter } from "../scan/splitter.ts";
import { borrowHandle, type Feed, type Handle } from "../sources/handle.ts";
import { type Blocks, FeedBlocks } from "./blocks.ts";
import {
  belongsToCompressed,
  type Checkpoint,
  foreignCheckpoint,
  isCompressed,
} from "./checkpoint.ts";
import type { Config } from "./config.ts";
import type { Format } from "./format.ts";
import { InputFeed } from "./input_feed.ts";
import { hasNoRecords, type InspectedInput, inspectInput, inspectSeekable } from "./inspect.ts";
import { openAndRecognise } from "./open_and_recognise.ts";
import { RangeScanner } from "./range_scanner.ts";

/** Records are numbered only if the scan begins with the first. */
const firstLine = ({ start }: Config): number => start === 0 ? 1 : 0;

/** The bytes of an input from `offset` on, and how they are written. */
export interface Body {
  feed: Feed;
  format: Format;
  offset: number;
}

/** What a reader may add to the way in which its input is read. */
export interface Hooks {
  /** Sees each chunk before it is split. */
  onChunk?: (chunk: Uint8Array) => void;
  /** Reads what comes before the records, such as a header, also for a range. It gives the rest. */
  readFront?: (body: Body, config: Config) => Promise<Body>;
}

/** The blocks of any input, first to last. It seeks to the start of a range where it can. */
export class ForwardBlocks implements Blocks {
  readonly #config: Config;
  readonly #feed: InputFeed;
  readonly #readFront: Hooks["readFront"];
  #blocks: FeedBlocks | undefined;

  constructor(handle: Handle, config: Config, { onChunk, readFront }: Hooks = {}) {
    this.#readFront = readFront;
    this.#config = config;
    this.#feed = new InputFeed(handle, config, onChunk);
  }

  get format(): Format {
    return this.#blocks!.format;
  }

  get splitter(): Splitter | undefined {
    return this.#blocks?.splitter;
  }

  async next(): Promise<Block | undefined> {
    if (!this.#blocks) await this.#open();
    const block = await this.#blocks!.next();
    if (!block && this.#feed.faultAtEnd) throw this.#feed.faultAtEnd;
    return block;
  }

  poll(): Block | undefined {
    return this.#blocks?.splitter.next();
  }

  /**
   * Opens the input shortly before its range, and gives the offset of the first chunk. Without this
   * call, the first `next` inspects and opens the input by itself.
   */
  async seek(input: InspectedInput): Promise<number> {
    const { config, format, size } = input;
    if (hasNoRecords(input, config.start, config.end)) {
      this.#blocks = new FeedBlocks(this.#feed, { ...config, end: 0 }, format, size);
      return size;
    }
    const offset = await new RangeScanner(input).startBefore(config.start);
    await this.#feed.open(offset, config.end);
    this.#feed.progressRange = { start: config.start, end: config.end };
    this.#blocks = new FeedBlocks(this.#feed, config, format, offset, firstLine(config));
    return offset;
  }

  async #open(): Promise<void> {
    const config = this.#config;
    const { resume } = config;
    const inspect = resume && !isCompressed(resume) ? inspectSeekable : inspectInput;
    const input = (config.start > 0 || resume) && await inspect(this.#feed.handle, config);
    if (!input && resume) return await this.#resumeCompressed(resume);
    if (input && !this.#readFront) return void await this.seek(input);
    if (input) {
      const feed = new InputFeed(borrowHandle(this.#feed.handle), {
        ...config,
        onProgress: undefined,
      });
      const { format, offset } = await this.#openFront(feed, input.config);
      const start = Math.max(input.config.start, offset > format.bom ? offset : 0);
      return void await this.seek({ ...input, format, config: { ...input.config, start } });
    }
    this.#splitFromFront(await this.#openFront(this.#feed, config), config);
  }

  /** With no index, compressed input is unpacked from the front, and the splitter skips to `start`. */
  async #resumeCompressed(resume: Checkpoint): Promise<void> {
    if (!await belongsToCompressed(resume, this.#feed.handle)) throw foreignCheckpoint(resume);
    const body = await this.#openFront(this.#feed, { ...this.#config, start: resume.offset });
    let reached = body.offset;
    const feed: Feed = {
      async next() {
        const chunk = await body.feed.next();
        if (!chunk && reached < resume.offset) throw foreignCheckpoint(resume);
        reached += chunk?.length ?? 0;
        return chunk;
      },
      close: (reason) => body.feed.close(reason),
    };
    const start = resume.offset > body.format.bom ? resume.offset : 0;
    this.#splitFromFront({ ...body, feed }, { ...this.#config, start });
  }

  #splitFromFront({ feed, format, offset }: Body, config: Config): void {
    const start = Math.max(config.start, offset > format.bom ? offset : 0);
    this.#blocks = new FeedBlocks(feed, { ...config, start }, format, offset, firstLine(config));
  }

  async #openFront(feed: InputFeed, config: Config): Promise<Body> {
    const format = await openAndRecognise(feed, config);
    const body = { feed, format, offset: format.bom };
    return this.#readFront?.(body, config) ?? body;
  }

  close(reason?: unknown): Promise<void> {
    return this.#feed.close(reason);
  }
}
