import { concat, EMPTY } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { crc32 } from "../../base/crc32.ts";
import type { InputOptions } from "../../blocks/options.ts";
import type { Handle } from "../../sources/handle.ts";
import { PeekableFeed } from "../../sources/peekable_feed.ts";
import { feedFrom } from "../../sources/range_feed.ts";
import { MAX_WINDOW_BYTES, piecesOf } from "../decompress.ts";
import { checkTrailer, readHeader, skipPadding } from "../gzip_member.ts";
import { compressionOf, refuseCompressed } from "../signatures.ts";
import { BlockInflater } from "./block_inflater.ts";
import { endAt, prefixAt, trailerFor } from "./deflate_entry.ts";
import type { IndexData } from "./stretch.ts";
import { MAX_UNIT, StretchCutter, type Wrapping } from "./stretch_cutter.ts";

/** The options of {@linkcode CompressedIndex.build}. */
export interface CompressedIndexOptions extends Omit<InputOptions, "decompress"> {
  /** About how many unpacked bytes lie between two entry points. The default is 4 MiB, the most 64 MiB. */
  spacing?: number | undefined;
}

/** Reads a compressed input once, from the front, and cuts it into stretches. */
export async function buildIndex(
  handle: Handle,
  spacing: number,
  options: InputOptions,
): Promise<IndexData> {
  const { signal, onProgress, maxWindowBytes = MAX_WINDOW_BYTES } = options;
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
  const input = new StretchCutter(front.rest().next, format, spacing, signal);
  const hasTrailing = format === "gzip"
    ? await cutGzip(input)
    : await cutZstd(input, maxWindowBytes);
  if (hasTrailing && options.trailing !== "ignore") throw input.trailingData();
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

/** A member of this size, as in BGZF, is never cut: a cut between two needs no window in the index. */
const SMALL_MEMBER = 64 * 1024;

/**
 * Cuts gzip into stretches, between members, between their blocks, and inside long blocks. The result
 * is whether other data follows the last member.
 */
async function cutGzip(input: StretchCutter): Promise<boolean> {
  const inflater = await BlockInflater.load("Indexing gzip");
  while (await readHeader(input)) {
    const firstStretch = input.stretches.length;
    const memberStart = input.unpacked;
    /** The CRC-32 of the member's parts so far. */
    let memberCrc = 0;
    let part = partAfter(EMPTY, EMPTY);
    const cutPart = (end: Uint8Array, replaced: number): void => {
      const { prefix, primed, windowCrc, crc, size } = part;
      const trailer = trailerFor(joinCrcs(windowCrc, crc, size), primed + size);
      input.cut({ prefix, primed, suffix: concat([end, trailer]), replaced });
    };

    for (inflater.begin(input); !inflater.hasEnded; await input.pause()) {
      await input.rest();
      const output = inflater.step(input, input.isDue);
      input.unpacked += output.length;
      part.crc = crc32(output, part.crc);
      part.size += output.length;

      const mayCut = input.isDue && input.unpacked - memberStart > SMALL_MEMBER;
      if (!mayCut || !inflater.isAtPoint) continue;
      cutPart(endAt(inflater.point), 1);
      memberCrc = joinCrcs(memberCrc, part.crc, part.size);
      part = partAfter(prefixAt(inflater.point, inflater.packedWindow()), inflater.window);
    }

    memberCrc = joinCrcs(memberCrc, part.crc, part.size);
    const trailerAt = input.offset;
    await checkTrailer(input, memberCrc, input.unpacked - memberStart);
    const goesOn = await skipPadding(input);
    if (part.primed > 0) cutPart(EMPTY, input.offset - trailerAt);
    else if (input.isDue) input.cut();
    for (const stretch of input.stretches.slice(firstStretch)) {
      if (stretch.prefix.length > 0) Object.assign(stretch, { trailerAt, memberSum: memberCrc });
    }
    if (!goesOn) return false;
  }
  return true;
}

/** The bytes of a member between two cuts. `crc` and `size` are those of its output so far. */
type Part = Pick<Wrapping, "prefix" | "primed"> & { windowCrc: number; crc: number; size: number };

function partAfter(prefix: Uint8Array, window: Uint8Array): Part {
  return { prefix, primed: window.length, windowCrc: crc32(window), crc: 0, size: 0 };
}

/** The CRC-32 of two runs of bytes together, from that of each and the size of the second. */
function joinCrcs(first: number, second: number, size: number): number {
  // A CRC is a polynomial with its constant in the top bit. Each further byte multiplies it by x^8.
  for (let factor = 1 << 23; first !== 0 && size > 0; size = Math.floor(size / 2)) {
    if (size % 2 === 1) first = multiply(first, factor);
    factor = multiply(factor, factor);
  }
  return (first ^ second) >>> 0;
}

function multiply(a: number, b: number): number {
  let product = 0;
  for (; a !== 0; a <<= 1, b = b & 1 ? b >>> 1 ^ 0xedb88320 : b >>> 1) if (a >>> 31) product ^= b;
  return product;
}
