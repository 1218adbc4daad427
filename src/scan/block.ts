import { concat, EMPTY } from "../base/bytes.ts";
import type { ChunkwiseError } from "../base/chunkwise_error.ts";

/** The most bytes that are scanned at once: few enough to stay in the processor's cache. */
export const SCAN_WINDOW = 65536;

/**
 * One or more whole records in a row. Its arrays may be overwritten once the next block is asked
 * for. The span of a record is its bytes in the input, delimiter included.
 */
export interface Block {
  /** Holds the records, and perhaps other bytes before and after them. */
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
  /** The offset in the input at which the first span starts. Unlike a mark, it takes in a BOM. */
  start: number;
  /** The offset at which the last span ends. Unlike a mark, it takes in truncated bytes. */
  end: number;
  /** The number of the first record in the input, from 1; or 0 if that is not known. */
  line: number;
  /** Set for a record past `maxRecordBytes`, which has a block to itself. */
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
  line = 0,
): Block {
  const count = marks.length >> 1;
  return { bytes, offset, count, marks, start, end, line, oversize: undefined, fault: undefined };
}

/** A block for one record whose bytes were not kept. */
export function blockWithoutBytes(start: number, end: number, line: number): Block {
  return blockOf(EMPTY, start, new Int32Array(3), start, end, line);
}

/** The number of record `i` in the input, if that is known. */
export function lineOf({ line }: Pick<Block, "line">, i = 0): number | undefined {
  return line > 0 ? line + i : undefined;
}

/** Where the span of record `i` starts; for `i === count`, where the last one ends. */
export function spanStart(block: Block, i: number): number {
  return i === 0 ? block.start : i === block.count ? block.end : block.offset + block.marks[2 * i]!;
}

/** The records `[from, to)` of a block, at least one. */
export function sliceBlock(block: Block, from: number, to: number): Block {
  if (to - from === block.count) return block;
  const marks = block.marks.subarray(2 * from, 2 * to + 1);
  const [start, end] = [spanStart(block, from), spanStart(block, to)];
  return blockOf(block.bytes, block.offset, marks, start, end, lineOf(block, from));
}

/** The bytes of all of a block's records, delimiters included. */
export function recordBytes({ bytes, marks }: Block): Uint8Array {
  return bytes.subarray(marks[0], marks[marks.length - 1]);
}

/** A copy with arrays of its own, which later blocks do not overwrite. */
export function copyBlock(block: Block): Block {
  const base = block.marks[0]!;
  const marks = block.marks.map((mark) => mark - base);
  return { ...block, bytes: recordBytes(block).slice(), offset: block.offset + base, marks };
}

/** One block for several of ordinary records, each of which starts where the one before ends. */
export function joinBlocks(blocks: Block[]): Block {
  const marks = [0];
  for (const block of blocks) {
    const shift = marks.at(-1)! - block.marks[0]!;
    for (const mark of block.marks.subarray(1)) marks.push(mark + shift);
  }
  const { start, line } = blocks[0]!;
  const { end } = blocks.at(-1)!;
  const bytes = concat(blocks.map(recordBytes));
  return blockOf(bytes, end - bytes.length, Int32Array.from(marks), start, end, line);
}
