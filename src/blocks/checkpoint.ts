// The stored format of a checkpoint, and how to tell whether one belongs to an input.
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { crc32 } from "../base/crc32.ts";
import { type Handle, readRange, requireSize } from "../sources/handle.ts";

/** A place in a source, to go on from later. It is plain JSON: store it as it is. */
export interface Checkpoint {
  /** The version of this format. */
  version: number;
  /** The byte at which the next record starts. */
  offset: number;
  /** Recognises the source, and damage to the checkpoint itself. */
  fingerprint: string;
}

// These two lengths are a part of the stored format.
/** How many of the first bytes a fingerprint covers, if so many lie before the offset. */
export const HEAD_BYTES = 1024;
/** How many bytes just before the offset it covers, likewise. */
export const TAIL_BYTES = 256;

const hex = (value: number): string => value.toString(16).padStart(8, "0");

/** Appends a checksum of the offset and the sums. */
function appendChecksum(offset: number, sums: string): string {
  return sums + hex(crc32(new TextEncoder().encode(`${offset}:${sums}`)));
}

/** A checkpoint, from the first bytes and from those before the offset. */
export function checkpointOf(offset: number, head: Uint8Array, tail: Uint8Array): Checkpoint {
  return {
    version: 1,
    offset,
    fingerprint: appendChecksum(offset, hex(crc32(head)) + hex(crc32(tail))),
  };
}

/** The checkpoint at an offset that lies within the size, or at its end. */
export async function readCheckpoint(handle: Handle, offset: number): Promise<Checkpoint> {
  const head = await readRange(handle, 0, Math.min(offset, HEAD_BYTES));
  const tail = await readRange(handle, Math.max(0, offset - TAIL_BYTES), offset);
  return checkpointOf(offset, head, tail);
}

/**
 * The checkpoint at an offset in the unpacked bytes of a compressed source. Its fingerprint is that of the
 * end of the compressed bytes, and says where that was: at `size`.
 */
export async function readCompressedCheckpoint(
  handle: Handle,
  offset: number,
  size?: number,
): Promise<Checkpoint> {
  handle = handle.packed ?? handle;
  size ??= await requireSize(handle);
  const sums = (await readCheckpoint(handle, size)).fingerprint.slice(0, 16);
  const fingerprint = appendChecksum(offset, sums + size.toString(16).padStart(16, "0"));
  return { version: 2, offset, fingerprint };
}

/** Whether a checkpoint is one for compressed input. */
export function isCompressed({ version }: Checkpoint): boolean {
  return version === 2;
}

/** Refuses a checkpoint that is damaged, or of an unknown version. */
export function checkIntact({ version, offset, fingerprint }: Checkpoint): void {
  const isKnown = version === 1 || version === 2;
  const hasValidChecksum = Number.isSafeInteger(offset) && offset >= 0 &&
    typeof fingerprint === "string" &&
    fingerprint === appendChecksum(offset, fingerprint.slice(0, version === 1 ? 16 : 32));
  if (isKnown && hasValidChecksum) return;
  throw new ChunkwiseError(
    "bad_format",
    typeof version === "number" && !isKnown
      ? `The checkpoint has version ${version}, and this release reads versions 1 and 2.`
      : "The checkpoint is damaged. Store it as JSON, exactly as it was given.",
  );
}

/** Whether an intact checkpoint was made from this source, which may have grown since. */
export async function belongsTo(
  checkpoint: Checkpoint,
  handle: Handle,
  size: number,
): Promise<boolean> {
  const { offset, fingerprint } = checkpoint;
  if (offset > size) return false;
  if (isCompressed(checkpoint)) {
    return !!handle.packed && await belongsToCompressed(checkpoint, handle);
  }
  return (await readCheckpoint(handle, offset)).fingerprint === fingerprint;
}

/** As `belongsTo`, for compressed input. It does not check that the unpacked bytes reach the offset. */
export async function belongsToCompressed(
  { offset, fingerprint }: Checkpoint,
  handle: Handle,
): Promise<boolean> {
  const size = parseInt(fingerprint.slice(16, 32), 16);
  return size <= await requireSize(handle.packed ?? handle) &&
    (await readCompressedCheckpoint(handle, offset, size)).fingerprint === fingerprint;
}

/** The error for a checkpoint that does not belong to the source. */
export function foreignCheckpoint(
  checkpoint: Checkpoint,
  wayOut = "Read it from the start, without the checkpoint.",
): ChunkwiseError {
  const { offset } = checkpoint;
  const or = isCompressed(checkpoint) ? ", or the reader needs `decompress`" : "";
  return new ChunkwiseError(
    "source_changed",
    `The input is not the one that the checkpoint at byte ${offset} was made from: it was ` +
      `replaced or truncated${or}. ${wayOut}`,
    { offset },
  );
}
