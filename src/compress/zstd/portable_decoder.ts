// Decodes with the package fzstd, where the runtime has no decoder.
import { concat } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { loadDependency } from "../dependency.ts";
import type { PackedInput } from "../packed_input.ts";
import { type FrameDecoder, type FrameHeader, MAGIC, MAX_BLOCK, windowOf } from "./frame.ts";
import { Xxh64 } from "./xxh64.ts";

/** The part of fzstd that is used here. */
interface Fzstd {
  Decompress: new (onData: (bytes: Uint8Array) => void) => { push(bytes: Uint8Array): void };
}

/** fzstd silently misreads a reference that goes further back than this. */
const MAX_DISTANCE = 64 * 1024 * 1024;

let fzstd: Fzstd | undefined;

/** A decoder for one frame. */
export async function portableDecoder(
  header: FrameHeader,
  input: PackedInput,
): Promise<FrameDecoder> {
  // @ts-ignore: someone who imports this file by URL has no types for the package.
  fzstd ??= await loadDependency<Fzstd>("fzstd", "Reading zstd here", () => import("fzstd"));
  // No reference goes back past the start of its frame, so any window is safe up to that size.
  const maxSize = header.window < MAX_DISTANCE ? Infinity : MAX_DISTANCE;
  if ((header.size ?? 0) > maxSize) throw windowTooLarge(input.unpacked);
  const hash = header.hasChecksum ? new Xxh64() : undefined;
  let pieces: Uint8Array[] = [];
  let size = 0;
  const decoder = new fzstd.Decompress((piece) => pieces.push(piece));
  let isFirst = true;
  return {
    decode(block, isLast) {
      const most = Math.min(isLast ? MAX_BLOCK : MAX_DISTANCE, header.size ?? Infinity);
      try {
        // A copy, since fzstd may keep what it is given.
        decoder.push(
          concat(isFirst ? [plainHeader(Math.min(header.window, most)), block] : [block]),
        );
      } catch (error) {
        throw input.corrupt((error as Error).message);
      }
      isFirst = false;
      const output = pieces;
      pieces = [];
      for (const piece of output) {
        hash?.add(piece);
        size += piece.length;
      }
      if (size > maxSize) throw windowTooLarge(input.unpacked);
      return output;
    },
    check(checksum) {
      const expected = new DataView(checksum.buffer, checksum.byteOffset).getUint32(0, true);
      if (hash!.lowBits() !== expected) throw input.corrupt("wrong checksum");
    },
    close() {},
  };
}

/**
 * A header that declares only a window, no larger than need be: fzstd moves all of it after each block.
 * Four empty blocks follow, since fzstd does not begin on fewer than 18 bytes.
 */
function plainHeader(window: number): Uint8Array {
  let byte = 0;
  while (windowOf(byte) < window) byte++;
  return Uint8Array.of(...MAGIC, 0, byte, ...new Uint8Array(12));
}

function windowTooLarge(offset: number): ChunkwiseError {
  const what =
    "This runtime has no zstd decoder, and the portable one cannot read more than 64 MiB " +
    "of a frame that was packed with --long or --ultra.";
  const wayOut = "Use Deno, Bun or Node 22.15 or later, or pack it again without that flag.";
  return new ChunkwiseError("unsupported", `${what} ${wayOut}`, { offset });
}
