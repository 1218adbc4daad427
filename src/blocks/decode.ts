// Turns the records of a block into values: strings, or arrays of bytes.
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { RUNTIME } from "../base/runtime.ts";
import { type Block, lineOf, recordBytes } from "../scan/block.ts";
import { kernel } from "../scan/kernel.ts";
import { type Encoding, REPLACEMENT } from "../text/encoding.ts";
import { decodePreserving } from "../text/preserved_bytes.ts";
import { utf8 } from "../text/utf8.ts";
import type { Format } from "./format.ts";

/** Decodes the bytes at `offset` of the input, which belong to the line that starts at `start`. */
export function decodeBytes(
  bytes: Uint8Array,
  { encoding, strict, preserves, isUnpacked }: Format,
  offset: number,
  start: number,
  line?: number,
): string {
  const text = encoding.decode(bytes);
  const at = strict && text.includes(REPLACEMENT) ? encoding.firstInvalid(bytes) : -1;
  if (at < 0) return text;
  if (preserves) return decodePreserving(bytes);
  const byte = bytes[at]!.toString(16).toUpperCase().padStart(2, "0");
  const what = `Cannot decode the line at byte ${start} as ${encoding.name.toUpperCase()}: byte ` +
    `0x${byte} at ${offset + at} is not valid.${
      isUnpacked ? " The compressed data may be damaged." : ""
    }`;
  const advice = {
    text: 'If the file uses another encoding, pass it as `encoding` (such as "windows-1252"), or ' +
      'pass `invalid: "replace"`.',
    options: { encoding: [], invalid: ["replace"] },
  };
  throw new ChunkwiseError("invalid_encoding", what, { offset: offset + at, line, advice });
}

/** Record `i` of a block as a string of its own, which keeps no other memory alive. */
export function decodeRecord(block: Block, i: number, format: Format): string {
  const from = block.marks[2 * i]!;
  const bytes = block.bytes.subarray(from, block.marks[2 * i + (format.keepDelimiter ? 2 : 1)]);
  const offset = block.offset + from;
  return decodeBytes(bytes, format, offset, i === 0 ? block.start : offset, lineOf(block, i));
}

/** A block as one string. `marks[i] - marks[0]` is an index into `text`. */
interface BlockText {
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

/** The values of a block in reading order: all of them, or those before a `failure`. */
export interface Converted<T> {
  values: T[];
  failure?: { error: unknown };
}

/** A block's records as strings: where possible, as slices of one string for the whole block. */
export function toLines(block: Block, format: Format, backward: boolean): Converted<string> {
  const whole = block.count > 1 && !format.copy ? decodeWhole(block, format.encoding) : undefined;
  if (whole) {
    const lines = sliceLines(whole, block.count, format.keepDelimiter ? 2 : 1);
    return { values: backward ? lines.reverse() : lines };
  }
  const values: string[] = [];
  try {
    for (let i = 0; i < block.count; i++) {
      values.push(decodeRecord(block, backward ? block.count - 1 - i : i, format));
    }
    return { values };
  } catch (error) {
    return { values, failure: { error } };
  }
}

function sliceLines({ text, marks }: BlockText, count: number, valueEnd: number): string[] {
  const base = marks[0]!;
  const lines = new Array<string>(count);
  for (let i = 0; i < count; i++) {
    lines[i] = text.substring(marks[2 * i]! - base, marks[2 * i + valueEnd]! - base);
  }
  return lines;
}

/** Bun copies a short record faster than it makes a view; V8 is thirty times slower at it. */
const COPIES_UP_TO = RUNTIME === "bun" ? 256 : 0;

/** A block's records as views of one copy of its bytes, or as a copy each. */
export function toBytes(block: Block, format: Format, backward: boolean): Converted<Uint8Array> {
  const { bytes, marks, count } = block;
  const base = marks[0]!;
  const copiesEach = format.copy || marks[2 * count]! - base < COPIES_UP_TO * count;
  const buffer = copiesEach ? undefined : recordBytes(block).slice().buffer;
  const valueEnd = format.keepDelimiter ? 2 : 1;
  const values = new Array<Uint8Array>(count);
  for (let i = 0; i < count; i++) {
    const from = marks[2 * i]!;
    const to = marks[2 * i + valueEnd]!;
    values[i] = buffer ? new Uint8Array(buffer, from - base, to - from) : bytes.slice(from, to);
  }
  return { values: backward ? values.reverse() : values };
}
