import type { ChunkwiseError } from "../base/chunkwise_error.ts";
import { sleep } from "../base/waiting.ts";
import { decompressed, type Decompressor } from "../compress/decompress.ts";
import type { Compression } from "../compress/signatures.ts";
import type { EncodedHandle } from "../sources/encoded_handle.ts";
import { closedError, type Feed, type Handle } from "../sources/handle.ts";
import type { Input } from "../sources/input.ts";
import { feedFrom } from "../sources/range_feed.ts";
import type { InputOptions, Span } from "./options.ts";

/**
 * The event loop gets a turn this often. Input that is always ready would otherwise keep timers,
 * and so `AbortSignal.timeout`, from ever firing.
 */
const TURN_MS = 100;

/** The feed of a forward reader: a handle's bytes, counted for progress, perhaps decompressed. */
export class InputFeed implements Feed {
  readonly handle: EncodedHandle;
  readonly options: InputOptions;
  /** The last stage so far. Whoever adds a stage puts it here, so that it gets closed. */
  feed!: Feed;
  /** Whether the bytes come from a stream, where a read may wait for a long time. */
  streamed = false;
  /** Set at the end if other data followed the gzip or zstd: the error to throw after the last record. */
  faultAtEnd: ChunkwiseError | undefined;
  /** The only bytes that progress counts. */
  progressRange: Span = { start: 0, end: Infinity };
  #trailingData: ChunkwiseError | undefined;
  readonly #onChunk: ((chunk: Uint8Array) => void) | undefined;
  #turnEnds: number | undefined;
  #position = 0;
  #reported = -1;
  #closed = false;

  constructor(handle: Handle, options: InputOptions, onChunk?: (chunk: Uint8Array) => void) {
    this.handle = handle;
    this.options = options;
    this.#onChunk = onChunk;
  }

  /** Starts at `offset`, or starts again there. See {@linkcode Handle.stream}. */
  async open(offset: number, until: number): Promise<void> {
    await this.feed?.close();
    const { feed, streamed } = await feedFrom(this.handle, offset, until);
    this.streamed = streamed;
    this.#position = offset;
    this.feed = {
      next: async () => {
        if (this.#closed) throw closedError();
        const chunk = await feed.next();
        if (this.#closed) throw closedError();
        this.#position += chunk?.length ?? 0;
        return chunk;
      },
      close: (reason) => feed.close(reason),
    };
    this.feed = this.handle.undoEncoding?.(this.feed, this.options, this.#unpack) ?? this.feed;
  }

  /** Adds the stage that decompresses. */
  decompress(how: Compression | Decompressor<Input>): void {
    if (this.#closed) throw closedError();
    const once = typeof how === "string" && this.handle.unpackOnce?.(this.feed, how, this.#unpack);
    this.feed = once || this.#unpack(this.feed, how);
  }

  readonly #unpack = (feed: Feed, how: Compression | Decompressor<Input>): Feed =>
    decompressed(feed, how, (error) => {
      if (this.options.trailing !== "ignore") this.#trailingData ??= error;
    }, this.options.maxWindowBytes);

  async next(): Promise<Uint8Array | undefined> {
    const { signal, onProgress } = this.options;
    if (signal && performance.now() > (this.#turnEnds ??= performance.now() + TURN_MS)) {
      await sleep(0, signal);
      this.#turnEnds = undefined;
    }
    const chunk = await this.feed.next();
    if (onProgress && this.#position !== this.#reported) {
      const { start, end } = this.progressRange;
      const within = (offset: number): number => Math.max(0, Math.min(offset, end) - start);
      const { total } = this.handle;
      this.#reported = this.#position;
      onProgress({
        bytesRead: within(this.#position),
        totalBytes: total === undefined ? undefined : within(total),
      });
    }
    if (chunk) this.#onChunk?.(chunk);
    else this.faultAtEnd = this.#trailingData;
    return chunk;
  }

  async close(reason?: unknown): Promise<void> {
    this.#closed = true;
    await Promise.all([this.feed?.close(reason), this.handle.close(reason)]);
  }
}
