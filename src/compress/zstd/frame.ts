// The framing of zstd (RFC 8878). Decoders differ in what they make of a second frame, a cut or a
// huge window, so they are given one checked frame at a time, block by block.
import { unitAt } from "../../base/bytes.ts";
import type { PackedInput } from "../packed_input.ts";
import { notText } from "../signatures.ts";

export const MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
/** A skippable frame begins with a byte from 0x50 to 0x5F, and these. */
const SKIPPABLE = [0x2a, 0x4d, 0x18];
/** The most bytes in a block, packed or unpacked. */
export const MAX_BLOCK = 128 * 1024;

/** What the header of a frame says. */
export interface FrameHeader {
  /** The header itself. */
  bytes: Uint8Array;
  /** How far back the data may refer, which is the memory that a decoder needs. */
  window: number;
  /** The unpacked size, if it is given. */
  size: number | undefined;
  hasChecksum: boolean;
}

/** Decodes the blocks of one frame. */
export interface FrameDecoder {
  /** The output of a block, which is given with its header. */
  decode(block: Uint8Array): Promise<Uint8Array[]> | Uint8Array[];
  /** Throws unless these four bytes are the checksum of all the output. */
  check(checksum: Uint8Array): Promise<void> | void;
  close(): void;
}

/** Reads the signature of a frame, and tells its kind. A skippable frame is passed whole. */
export async function readSignature(input: PackedInput): Promise<"data" | "skipped" | "none"> {
  const first = await input.number(1);
  const isData = first === MAGIC[0];
  if (!isData && first >> 4 !== 5) return "none";
  for (const byte of isData ? MAGIC.slice(1) : SKIPPABLE) {
    if (await input.number(1) !== byte) return "none";
  }
  if (!isData) await input.read(await input.number(4));
  return isData ? "data" : "skipped";
}

/** The window that a header's window byte stands for. */
export const windowOf = (byte: number): number => 2 ** (7 + (byte >> 3)) * (8 + (byte & 7));

/** Reads the header that follows the signature of a frame of data. */
export async function readFrameHeader(input: PackedInput): Promise<FrameHeader> {
  const flags = await input.number(1);
  if (flags & 8) throw input.corrupt("a damaged header");
  // A frame of a single segment has no window byte: its window is its size.
  const isSingle = (flags & 32) !== 0;
  const dictionaryAt = isSingle ? 5 : 6;
  const sizeAt = dictionaryAt + [0, 1, 2, 4][flags & 3]!;
  const sizeWidth = [isSingle ? 1 : 0, 2, 4, 8][flags >> 6]!;
  const bytes = new Uint8Array(sizeAt + sizeWidth);
  bytes.set([...MAGIC, flags]);
  await input.read(bytes.length - 5, bytes.subarray(5));
  const dictionary = unitAt(bytes, dictionaryAt, sizeAt - dictionaryAt, false);
  if (dictionary !== 0) {
    const what = `zstd that needs the dictionary with the ID ${dictionary}`;
    throw notText(what, "Unpack it", input.unpacked);
  }
  const size = sizeWidth === 0
    ? undefined
    : unitAt(bytes, sizeAt, sizeWidth, false) + (sizeWidth === 2 ? 256 : 0);
  const window = isSingle ? size! : windowOf(bytes[5]!);
  return { bytes, window, size, hasChecksum: (flags & 4) !== 0 };
}

/** Reads a block with its header into `buffer`, which has room for the largest, and gives its length. */
export async function readBlock(input: PackedInput, buffer: Uint8Array): Promise<number> {
  const header = await input.number(3);
  const type = header >> 1 & 3;
  if (type === 3 || header >> 3 > MAX_BLOCK) throw input.corrupt("a damaged block");
  // A block of type 1 is one byte, repeated.
  const length = type === 1 ? 1 : header >> 3;
  buffer.set([header, header >> 8, header >> 16]);
  await input.read(length, buffer.subarray(3));
  return 3 + length;
}
