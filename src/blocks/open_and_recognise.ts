import { concat, EMPTY } from "../base/bytes.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { compressionOf, notText } from "../compress/signatures.ts";
import type { Feed } from "../sources/handle.ts";
import { plainTextLength, RECOGNITION_BYTES } from "../text/recognise.ts";
import type { Config } from "./config.ts";
import {
  type Format,
  formatFor,
  recogniseFormat,
  recordEndChars,
  refuseUnlessText,
} from "./format.ts";
import type { InputFeed } from "./input_feed.ts";

/** A server may compress a compressed file. There is a limit, since a file can unpack to itself. */
const MOST_LAYERS = 2;

/**
 * Opens an input at its first byte, and recognises how it is compressed and encoded. The feed then
 * gives what follows the BOM.
 */
export async function openAndRecognise(inputFeed: InputFeed, config: Config): Promise<Format> {
  const { decompress } = config;
  // `end` counts decompressed bytes. Here it only limits reading ahead, so compressed input still works.
  await inputFeed.open(0, decompress ? Infinity : config.end);
  if (config.preserves) inputFeed.preserveBytes();
  if (decompress) inputFeed.decompress(decompress);
  let layers = decompress ? 1 : 0;
  while (config.isText) {
    const peek = inputFeed.feed = new PeekableFeed(inputFeed.feed);
    let compression;
    do {
      await peek.more();
      compression = decompress !== false && compressionOf(peek.head, peek.ended);
    } while (compression === undefined);
    if (!compression) break;
    if (++layers > MOST_LAYERS) throw notText("compressed three times or more");
    inputFeed.decompress(compression);
  }
  if (layers === 0) inputFeed.setProgressRange(0, config.end);
  if (!config.isText) return recogniseFormat(EMPTY, true, config)!;
  if (inputFeed.gaveStrings) config = { ...config, encoding: "utf-8" };

  inputFeed.feed = refusingUnlessText(inputFeed.feed, config);

  const peek = inputFeed.feed = new PeekableFeed(inputFeed.feed);
  for (;;) {
    // Short input is refused before its first line is, which would blame the encoding.
    if (peek.ended) refuseUnlessText(peek.head, true, config);
    const format = recogniseFormat(peek.head, peek.ended, config);
    peek.taken = format?.bom ?? 0;
    const isUnpacked = layers > 0;
    if (format) return { ...format, isUnpacked };
    const mayAssume = inputFeed.streamed && !peek.head.includes(0);
    if (mayAssume && plainLength(peek, config) > 0) {
      inputFeed.feed = assumingUtf8(peek, config);
      return { ...formatFor("utf-8", 0, config), isUnpacked };
    }
    await peek.more();
  }
}

/** Checks the first KiB of a feed as it passes, so that a live stream need not wait for all of it. */
function refusingUnlessText(feed: Feed, config: Config): Feed {
  let head = EMPTY;
  async function checkNext(): Promise<Uint8Array | undefined> {
    const chunk = await feed.next();
    if (chunk) head = concat([head, chunk.subarray(0, RECOGNITION_BYTES - head.length)]);
    refuseUnlessText(head, !chunk || head.length === RECOGNITION_BYTES, config);
    return chunk;
  }
  return {
    next: () => head.length < RECOGNITION_BYTES ? checkNext() : feed.next(),
    close: (reason) => feed.close(reason),
  };
}

/** How many of the bytes seen so far may pass as UTF-8 while the encoding is unknown. */
function plainLength({ head }: PeekableFeed, config: Config): number {
  return plainTextLength(head, recordEndChars(config), config.strict && !config.preserves);
}

/**
 * A live stream must not wait until its encoding is certain, so plain text passes as UTF-8. A few
 * lines of UTF-16 look the same ("你好\n" begins with the bytes of "`O}Y\n"), and end in an error.
 */
function assumingUtf8(peek: PeekableFeed, config: Config): Feed {
  let recognised: string | undefined;
  return {
    async next() {
      while (!(recognised ??= recogniseFormat(peek.head, peek.ended, config)?.encoding.name)) {
        const length = plainLength(peek, config);
        if (length > peek.taken) return peek.take(length);
        await peek.more();
      }
      if (recognised === "utf-8") return peek.next();
      const offset = peek.head.indexOf(0);
      const what = `The stream began like UTF-8, but from byte ${offset} on it looks like ` +
        `${recognised} without a BOM.`;
      const text = `Pass \`encoding\` as "${recognised}" or "utf-8".`;
      const advice = { text, options: { encoding: [recognised, "utf-8"] } };
      throw new ChunkwiseError("invalid_encoding", what, { offset, advice });
    },
    close: (reason) => peek.close(reason),
  };
}

/** A feed whose first bytes can be looked at before they are passed on. */
class PeekableFeed implements Feed {
  /** The bytes that have been looked at so far. */
  head = EMPTY;
  /** Whether the feed has ended or failed. `next` throws a failure after the bytes before it. */
  ended = false;
  /** How many bytes of `head` have been passed on or dropped. */
  taken = 0;
  readonly #feed: Feed;
  #failure: { error: unknown } | undefined;

  constructor(feed: Feed) {
    this.#feed = feed;
  }

  /** Adds a chunk to `head`. */
  async more(): Promise<void> {
    const head = this.head = this.head.slice();
    try {
      const chunk = await this.#feed.next();
      if (chunk) this.head = head.length > 0 ? concat([head, chunk]) : chunk;
      else this.ended = true;
    } catch (error) {
      this.#failure = { error };
      this.ended = true;
    }
  }

  /** Passes on `head` up to an index. */
  take(to: number): Uint8Array {
    return this.head.subarray(this.taken, this.taken = to);
  }

  next(): Promise<Uint8Array | undefined> {
    if (this.taken < this.head.length) return Promise.resolve(this.take(this.head.length));
    if (this.#failure) return Promise.reject(this.#failure.error);
    return this.ended ? Promise.resolve(undefined) : this.#feed.next();
  }

  close(reason?: unknown): Promise<void> {
    return this.#feed.close(reason);
  }
}
