import { EMPTY } from "../base/bytes.ts";
import type { ChunkwiseError } from "../base/chunkwise_error.ts";

/** One or more whole records in a row. Its arrays are only lent, until the next is asked for. */
export interface Block {
  /** Holds the records, and perhaps more. */
  bytes: Uint8Array;
  /** The offset of `bytes[0]` in the input. */
  offset: number;
  /** The number of records. */
  count: number;
  /**
   * Indexes into `bytes`. Record `i` runs from `marks[2 * i]` to `marks[2 * i + 2]`, and its
   * delimiter meets the rest of it at `marks[2 * i + 1]`.
   */
  marks: Int32Array;
  /** Where the first span starts. Unlike the marks, that includes a BOM. */
  start: number;
  /** Where the last span ends. Unlike the marks, that includes bytes that were cut off. */
  end: number;
  /** Set for a record past the limit, which has a block to itself. */
  oversize: "skip" | "truncate" | undefined;
  /** Set for a record that cannot be delivered, which has a block to itself. */
  fault: ChunkwiseError | undefined;
}

/** A block of ordinary records. */
export function blockOf(
  bytes: Uint8Array,
  offset: number,
  marks: Int32Array,
  start: number,
  end: number,
): Block {
  const count = marks.length >> 1;
  return { bytes, offset, count, marks, start, end, oversize: undefined, fault: undefined };
}

/** A block for one record whose bytes were not kept. */
export function hollowBlock(start: number, end: number): Block {
  return blockOf(EMPTY, start, new Int32Array(3), start, end);
}

/** Where the span of record `i` starts; for `i === count`, where the last one ends. */
export function spanStart(block: Block, i: number): number {
  return i === 0 ? block.start : i === block.count ? block.end : block.offset + block.marks[2 * i]!;
}

/** The records `[from, to)` of a block, at least one. */
export function sliceBlock(block: Block, from: number, to: number): Block {
  if (to - from === block.count) return block;
  const marks = block.marks.subarray(2 * from, 2 * to + 1);
  return blockOf(block.bytes, block.offset, marks, spanStart(block, from), spanStart(block, to));
}

/** The bytes of all of a block's records, delimiters included. */
export function recordBytes({ bytes, marks }: Block): Uint8Array {
  return bytes.subarray(marks[0], marks[marks.length - 1]);
}

/** A block that stays valid. */
export function copyBlock(block: Block): Block {
  const base = block.marks[0]!;
  const marks = block.marks.map((mark) => mark - base);
  return { ...block, bytes: recordBytes(block).slice(), offset: block.offset + base, marks };
}
