import { concat } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { crc32 } from "../../base/crc32.ts";
import { piecesOf } from "../decompress.ts";
import { PackedInput } from "../packed_input.ts";
import type { Compression } from "../signatures.ts";

/**
 * A part of a compressed input that can be unpacked by itself. Where it begins or ends inside a gzip
 * member, `prefix` and `suffix` make a whole member of it.
 */
export interface Stretch {
  /** Where its compressed bytes are, how many they are, and their CRC-32. */
  packedStart: number;
  packedSize: number;
  sum: number;
  /** Where its unpacked bytes are, and how many they are. */
  start: number;
  size: number;
  /** Goes before the compressed bytes, and unpacks to the `primed` bytes that come before `start`. */
  prefix: Uint8Array;
  primed: number;
  /** Goes in place of the last `replaced` of the compressed bytes. */
  suffix: Uint8Array;
  replaced: number;
  /**
   * With a prefix: where the trailer of its gzip member is, and the CRC-32 in that. The bytes in the
   * prefix are from elsewhere in the member, and only its checksum shows that they are still the same.
   */
  trailerAt: number;
  memberSum: number;
}

/** All that an index knows. It is plain data, and can go to another thread. */
export interface IndexData {
  format: Compression;
  /** The size of the compressed input. */
  packedSize: number;
  /** In order, none of them empty. */
  stretches: Stretch[];
}

/** The unpacked size. */
export function sizeOf({ stretches }: IndexData): number {
  const last = stretches.at(-1);
  return last ? last.start + last.size : 0;
}

/** The data of each `CompressedIndex`. It is kept here so that a reader needs no code for building one. */
export const dataOfIndex: WeakMap<object, IndexData> = new WeakMap();

/** The error for an input that an index was not built from. */
export function foreignIndex(offset?: number): ChunkwiseError {
  const what = "The compressed input is not the one that the index was built from: it has changed.";
  return new ChunkwiseError("source_changed", `${what} Build the index again.`, { offset });
}

/** Checks the compressed bytes of a stretch, and unpacks them. */
export async function unpackStretch(
  stretch: Stretch,
  packed: Uint8Array,
  format: Compression,
): Promise<Uint8Array> {
  const { start, size, prefix, primed, suffix, replaced } = stretch;
  if (crc32(packed) !== stretch.sum) throw foreignIndex(start);
  const kept = packed.subarray(0, packed.length - replaced);
  const chunks = [prefix.length + suffix.length === 0 ? packed : concat([prefix, kept, suffix])];
  const input = new PackedInput(() => Promise.resolve(chunks.pop()), format);
  const bytes = new Uint8Array(primed + size);
  let cause: unknown;
  try {
    // The build has accepted any trailing data, and the window.
    for await (const piece of piecesOf(input, Infinity)) {
      if ((input.unpacked += piece.length) > bytes.length) break;
      bytes.set(piece, input.unpacked - piece.length);
    }
    if (input.unpacked === bytes.length) return bytes.subarray(primed);
  } catch (error) {
    if ((error as ChunkwiseError).code !== `corrupt_${format}`) throw error;
    cause = error;
  }
  const what = `The index is wrong about the data from byte ${start} on. Build it again.`;
  throw new ChunkwiseError("bad_format", what, { offset: start, cause });
}
