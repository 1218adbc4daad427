import { type Block, recordBytes } from "../scan/block.ts";
import { decodeBlock, decodeRecord } from "./decode.ts";
import type { Format } from "./format.ts";

/** Makes values of a block's records. */
export type Convert<T> = (block: Block, format: Format, backward: boolean) => Converted<T>;

/** The values of a block in reading order, as far as a fault allows. */
export interface Converted<T> {
  values: T[];
  failure?: { error: unknown };
}

/** A block's records as strings. */
export function toLines(block: Block, format: Format, backward: boolean): Converted<string> {
  const lines = decodeBlock(block, format);
  if (lines) return { values: backward ? lines.reverse() : lines };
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

/** Bun copies a short record faster than it makes a view; V8 is thirty times slower at it. */
const COPIES_UP_TO = "Bun" in globalThis ? 256 : 0;

/** A block's records as views of one copy of its bytes, or as a copy each. */
export function toBytes(block: Block, format: Format, backward: boolean): Converted<Uint8Array> {
  const { bytes, marks, count } = block;
  const base = marks[0]!;
  const copiesEach = marks[2 * count]! - base < COPIES_UP_TO * count;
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
