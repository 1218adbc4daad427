import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { kernel } from "../scan/active_kernel.ts";
import { type Block, recordBytes } from "../scan/block.ts";
import { type Encoding, REPLACEMENT } from "../text/encoding.ts";
import { utf8 } from "../text/utf8.ts";

/** How to turn the bytes of records into strings. */
export interface Decoding {
  encoding: Encoding;
  /** Whether malformed text is an error. */
  strict: boolean;
  /** Whether a value includes its delimiter. */
  keepDelimiter: boolean;
}

/** Decodes the bytes at `offset` of the input, which belong to the line that starts at `start`. */
export function decodeBytes(
  bytes: Uint8Array,
  { encoding, strict }: Pick<Decoding, "encoding" | "strict">,
  offset: number,
  start: number,
): string {
  const text = encoding.decode(bytes);
  const at = strict && text.includes(REPLACEMENT) ? encoding.firstInvalid(bytes) : -1;
  if (at < 0) return text;
  const byte = bytes[at]!.toString(16).toUpperCase().padStart(2, "0");
  throw new ChunkwiseError(
    "invalid_encoding",
    `Cannot decode the line at byte ${start} as ${encoding.name.toUpperCase()}: byte 0x${byte} ` +
      `at ${offset + at} is not valid. If the file uses another encoding, pass it as ` +
      '`encoding` (such as "windows-1252"), or pass `invalid: "replace"`.',
    { offset: offset + at },
  );
}

/** Record `i` of a block as a string of its own, which keeps no other memory alive. */
export function decodeRecord(block: Block, i: number, decoding: Decoding): string {
  const from = block.marks[2 * i]!;
  const bytes = block.bytes.subarray(from, block.marks[2 * i + (decoding.keepDelimiter ? 2 : 1)]);
  const offset = block.offset + from;
  return decodeBytes(bytes, decoding, offset, i === 0 ? block.start : offset);
}

/** A block as one string, with its marks as indexes into that string plus `marks[0]`. */
export interface BlockText {
  text: string;
  marks: Int32Array;
}

/**
 * Decodes a block in one go. It gives `undefined` where the records have to be decoded one by one:
 * for malformed text, and where nothing quick maps bytes to characters.
 */
export function decodeWhole(block: Block, encoding: Encoding): BlockText | undefined {
  const bytes = recordBytes(block);
  const text = encoding.decode(bytes);
  if (text.includes(REPLACEMENT) && encoding.firstInvalid(bytes) >= 0) return undefined;
  const { width } = encoding;
  const { marks } = block;
  if (text.length === bytes.length) return { text, marks };
  if (encoding === utf8) return { text, marks: kernel.stringIndexes(block.bytes, marks) };
  if (text.length * width !== bytes.length || width === 1) return undefined;
  const base = marks[0]!;
  return { text, marks: marks.map((mark) => (mark - base) >> (width >> 1)) };
}

/** All records of a block, as slices of one string; or `undefined` as for {@linkcode decodeWhole}. */
export function decodeBlock(block: Block, decoding: Decoding): string[] | undefined {
  const whole = block.count > 1 ? decodeWhole(block, decoding.encoding) : undefined;
  if (!whole) return undefined;
  const { text, marks } = whole;
  const base = marks[0]!;
  const valueEnd = decoding.keepDelimiter ? 2 : 1;
  const lines = new Array<string>(block.count);
  for (let i = 0; i < lines.length; i++) {
    lines[i] = text.substring(marks[2 * i]! - base, marks[2 * i + valueEnd]! - base);
  }
  return lines;
}
