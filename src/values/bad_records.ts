// What a parser gives for a record that has no value, and the error for one that is bad.
import {
  ChunkwiseError,
  type ChunkwiseErrorCode,
  type ChunkwiseErrorDetails,
} from "../base/chunkwise_error.ts";
import type { Config } from "../blocks/config.ts";
import { decodeRecord } from "../blocks/decode.ts";
import type { Format } from "../blocks/format.ts";
import type { Block } from "../scan/block.ts";

/** Why a record is bad. */
export interface Fault extends Pick<ChunkwiseErrorDetails, "cause" | "advice" | "offset"> {
  code: ChunkwiseErrorCode;
  /** One or more sentences. */
  why: string;
  /** Set if later records cannot be trusted, so that it ends the stream also with `onError`. */
  isFatal?: boolean;
}

/** Stands in the place of a record's value. */
export class NoValue {
  readonly fault: Fault | undefined;

  constructor(fault?: Fault) {
    this.fault = fault;
  }
}

/** For a record that is passed over, such as a blank line. */
export const SKIPPED: NoValue = /* @__PURE__ */ new NoValue();

/** The text of record `i` of a block, unless it is badly encoded. */
export function textOf(block: Block, i: number, format: Format): string | NoValue {
  try {
    return decodeRecord(block, i, format);
  } catch (error) {
    const { code, offset, advice } = error as ChunkwiseError;
    const why = `Byte ${offset} is not valid as ${format.encoding.name.toUpperCase()}.`;
    return new NoValue({ code, why, offset, advice });
  }
}

/** A block with a fault, less its bytes past the limit, whose number depends on the chunk cuts. */
export function cutToLimit(block: Block, { maxRecordBytes }: Config, format: Format): Block {
  if (block.bytes.length <= maxRecordBytes) return block;
  const bytes = block.bytes.subarray(0, maxRecordBytes);
  return { ...block, bytes: bytes.subarray(0, format.wholeLength(bytes)) };
}

/** A fault of the splitter's, in the terms of a reader of values, which has other options. */
export function splitterFault(
  { code, advice }: ChunkwiseError,
  { maxRecordBytes }: Config,
): Fault {
  if (code === "record_too_large") {
    const text = "Raise `maxRecordBytes` to read it.";
    const why = `It is longer than ${maxRecordBytes} bytes.`;
    return { code, why, advice: { text, options: { maxRecordBytes: [] } } };
  }
  if (code === "unterminated") {
    return { code, why: "It has no line end: the input may be cut short.", advice };
  }
  const text = "If quotes are plain text in this file, pass `quote: false`.";
  const why = "It opens a quoted field that never closes.";
  return { code, why, advice: { text, options: { quote: [false] } }, isFatal: true };
}

/** The error for a record at `offset`, which begins with `bytes`. `noun` is what it is: "row". */
export function errorFor(
  { code, why, isFatal: _, ...details }: Fault,
  noun: string,
  { offset, line, bytes }: { offset: number; line: number | undefined; bytes: Uint8Array },
  { encoding }: Format,
): ChunkwiseError {
  const first = bytes.subarray(
    0,
    bytes.length > 1024 ? encoding.wholeLength(bytes.subarray(0, 1024)) : undefined,
  );
  const where = line === undefined ? `at byte ${offset}` : `on line ${line} (byte ${offset})`;
  const all = { offset, ...details, line, text: encoding.decode(first) };
  return new ChunkwiseError(code, `Cannot read the ${noun} ${where}. ${why}`, all);
}

/**
 * The outcomes of all records of a block. A kernel has made `usual`, the values of all but the
 * `others`, whose indexes rise.
 */
export function withOthers<T>(
  usual: T[],
  others: Int32Array,
  outcomeOf: (i: number) => T | NoValue,
): (T | NoValue)[] {
  if (others.length === 0) return usual;
  const all: (T | NoValue)[] = [];
  for (let i = 0, next = 0; i < usual.length + others.length; i++) {
    all.push(i === others[next] ? outcomeOf(others[next++]!) : usual[i - next]!);
  }
  return all;
}
