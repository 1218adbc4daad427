import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import type { Handle } from "../../sources/handle.ts";
import { PeekableFeed } from "../../sources/peekable_feed.ts";
import { feedFrom } from "../../sources/range_feed.ts";
import { piecesOf } from "../decompress.ts";
import { compressionOf, refuseCompressed } from "../signatures.ts";
import { cutGzip } from "./cut_gzip.ts";
import type { IndexData } from "./stretch.ts";
import { MAX_UNIT, StretchCutter } from "./stretch_cutter.ts";

/** The options of {@linkcode CompressedIndex.build}. */
export interface CompressedIndexOptions {
  /** About how many unpacked bytes lie between two entry points. The default is 4 MiB, the most 64 MiB. */
  spacing?: number | undefined;
  /** Whether other data after the gzip or zstd is an error (the default). */
  trailing?: "error" | "ignore" | undefined;
  /** The most memory that a zstd frame may ask for as its window. The default is 128 MiB. */
  maxWindowBytes?: number | undefined;
  /** Stops the reading. The error is `signal.reason`. */
  signal?: AbortSignal | undefined;
  /** Called as compressed bytes are read. */
  onProgress?:
    | ((progress: { bytesRead: number; totalBytes: number | undefined }) => void)
    | undefined;
}

/** The options of a build, checked and with their defaults. */
export interface BuildConfig extends Pick<CompressedIndexOptions, "signal" | "onProgress"> {
  spacing: number;
  maxWindowBytes: number;
  ignoresTrailing: boolean;
}

/** Reads a compressed input once, from the front, and cuts it into stretches. */
export async function buildIndex(handle: Handle, config: BuildConfig): Promise<IndexData> {
  const { signal, onProgress } = config;
  const { feed } = await feedFrom(handle, 0, Infinity);
  let packedSize = 0;
  let hasEnded = false;
  async function read(): Promise<Uint8Array | undefined> {
    const chunk = hasEnded ? undefined : await feed.next();
    signal?.throwIfAborted();
    hasEnded = !chunk;
    packedSize += chunk?.length ?? 0;
    if (chunk) onProgress?.({ bytesRead: packedSize, totalBytes: handle.total });
    return chunk;
  }

  const front = new PeekableFeed({ next: read, close: () => feed.close() });
  const ahead = front.peek();
  let format;
  while ((format = compressionOf(front.head, front.ended)) === undefined) await ahead.next();
  if (!format) {
    refuseCompressed(front.head);
    const what = "The input is neither gzip nor zstd. If it is not compressed, it needs no index.";
    throw new ChunkwiseError("unsupported", what, { offset: 0 });
  }
  const input = new StretchCutter(front.rest().next, format, config.spacing, signal);
  const hasTrailing = format === "gzip"
    ? await cutGzip(input)
    : await cutZstd(input, config.maxWindowBytes);
  if (hasTrailing && !config.ignoresTrailing) throw input.trailingData();
  input.cut();
  while (await read());
  return { format, packedSize, stretches: input.stretches };
}

/** Cuts between frames. They are unpacked all the same, since few declare their size. */
async function cutZstd(input: StretchCutter, maxWindowBytes: number): Promise<boolean> {
  const pieces = piecesOf(input, maxWindowBytes);
  try {
    for (let frameStart = 0;; await input.pause()) {
      const { done, value } = await pieces.next();
      if (done) return value;
      input.unpacked += value.length;
      if (input.unpacked - frameStart > MAX_UNIT) throw input.tooLarge("a zstd frame");
      if (value.length > 0) continue;
      frameStart = input.unpacked;
      if (input.isDue) input.cut();
    }
  } finally {
    await pieces.return(false);
  }
}
