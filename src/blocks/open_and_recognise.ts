import { concat, EMPTY } from "../base/bytes.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { compressionOf, notText } from "../compress/signatures.ts";
import type { Feed } from "../sources/handle.ts";
import { PeekableFeed } from "../sources/peekable_feed.ts";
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
  // Only now has a promised input come.
  if (config.preserves) inputFeed.handle.preserveBytes?.();
  if (decompress) inputFeed.decompress(decompress);
  let layers = decompress ? 1 : 0;
  while (config.isText) {
    const peek = new PeekableFeed(inputFeed.feed);
    let compression;
    do {
      await peek.more();
      compression = decompress !== false && compressionOf(peek.head, peek.ended);
    } while (compression === undefined);
    inputFeed.feed = peek.rest();
    if (!compression) break;
    if (++layers > MOST_LAYERS) throw notText("compressed three times or more");
    inputFeed.decompress(compression);
  }
  if (layers === 0) inputFeed.progressRange = { start: 0, end: config.end };
  if (!config.isText) return recogniseFormat(EMPTY, true, config)!;
  if (inputFeed.handle.gaveStrings) config = { ...config, encoding: "utf-8" };

  const isUnpacked = layers > 0;
  const peek = new PeekableFeed(refusingUnlessText(inputFeed.feed, config));
  for (;;) {
    // Short input is refused before its first line is, which would blame the encoding.
    if (peek.ended) refuseUnlessText(peek.head, true, config);
    const format = recogniseFormat(peek.head, peek.ended, config);
    if (format) {
      inputFeed.feed = peek.rest(format.bom);
      return { ...format, isUnpacked };
    }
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
  let taken = 0;
  let rest: Feed | undefined;
  return {
    async next() {
      while (!(recognised ??= recogniseFormat(peek.head, peek.ended, config)?.encoding.name)) {
        const length = plainLength(peek, config);
        if (length > taken) return peek.head.subarray(taken, taken = length);
        await peek.more();
      }
      if (recognised === "utf-8") return (rest ??= peek.rest(taken)).next();
      const offset = peek.head.indexOf(0);
      const what = `The stream began like UTF-8, but from byte ${offset} on it looks like ` +
        `${recognised} without a BOM.`;
      const text = `Pass \`encoding\` as "${recognised}" or "utf-8".`;
      const advice = { text, options: { encoding: [recognised, "utf-8"] } };
      throw new ChunkwiseError("invalid_encoding", what, { offset, advice });
    },
    close: peek.close,
  };
}
