// The errors for a record that cannot be delivered.
import { describe } from "../base/checks.ts";
import { type Advice, ChunkwiseError, type ChunkwiseErrorCode } from "../base/chunkwise_error.ts";
import { type Block, lineOf } from "./block.ts";

/** Where a record starts, and its number as in a block. */
type RecordStart = Pick<Block, "start" | "line">;

function errorAt(
  record: RecordStart,
  code: ChunkwiseErrorCode,
  what: string,
  advice: Advice,
): ChunkwiseError {
  return new ChunkwiseError(code, what, { offset: record.start, line: lineOf(record), advice });
}

const tooLong = (offset: number, limit: number): string =>
  `The record at byte ${offset} is longer than ${limit} bytes.`;

/** A record past `maxRecordBytes`. In reverse, its `start` is the earliest byte seen of it. */
export function recordTooLarge(record: RecordStart, limit: number, quoted = false): ChunkwiseError {
  const note = quoted ? " It has a quoted field that is still open there." : "";
  const advice = {
    text:
      'Check the `delimiter`, raise `maxRecordBytes`, or pass `oversize: "skip"` or "truncate".',
    options: { delimiter: [], maxRecordBytes: [], oversize: ["skip", "truncate"] },
  };
  return errorAt(record, "record_too_large", tooLong(record.start, limit) + note, advice);
}

/** A record past `maxRecordBytes` in a `ByteReader`, which has no `oversize` option. */
export function tooLargeToRead(offset: number, limit: number): ChunkwiseError {
  const text = "Raise `maxRecordBytes`, or read it in parts.";
  const advice = { text, options: { maxRecordBytes: [] } };
  return new ChunkwiseError("record_too_large", tooLong(offset, limit), { offset, advice });
}

/** A last record with no delimiter, where the caller asked for one. */
export function unterminatedRecord(record: RecordStart): ChunkwiseError {
  const what =
    `The last record, at byte ${record.start}, has no delimiter: the input may be cut short.`;
  const text = 'Pass `unterminated: "keep"` or "drop" to accept it.';
  const advice = { text, options: { unterminated: ["keep", "drop"] } };
  return errorAt(record, "unterminated", what, advice);
}

/** Input that ends inside a quoted field. */
export function unclosedQuote(record: RecordStart): ChunkwiseError {
  const what = `The record at byte ${record.start} opens a quoted field that never closes.`;
  const text = "If quotes are plain text in this file, leave out `csv`.";
  const advice = { text, options: { csv: [false] } };
  return errorAt(record, "unclosed_quote", what, advice);
}

/** A CSV record that ends at one place or another, as one or the other of these is the separator. */
export function unclearSeparator(record: RecordStart, separators: string[]): ChunkwiseError {
  const what =
    `Where the record at byte ${record.start} ends depends on the CSV separator, and the first ` +
    `rows fit each of ${separators.map(describe).join(", ")}.`;
  const text = "Pass the right one as `csv: { separator }`.";
  const advice = { text, options: { separator: separators } };
  return errorAt(record, "unsupported", what, advice);
}

/** A range of CSV that starts at `offset`, inside a record, where open quotes cannot be known. */
export function startInsideCsvRecord(offset: number): ChunkwiseError {
  const what = `With \`csv\`, \`start\` must be the start of a record, and byte ${offset} is not.`;
  const advice = { text: "Take it from partition or withOffsets.", options: { start: [] } };
  return new ChunkwiseError("unsupported", what, { offset, advice });
}

/** A checkpoint at `offset`, after a record that has grown since. */
export function checkpointInsideRecord(offset: number, disposition: string): ChunkwiseError {
  const what = `The checkpoint at byte ${offset} lies inside a record: that record had no ` +
    "delimiter yet, and has grown since.";
  const text = disposition === "prefix"
    ? 'With "prefix", take the checkpoint at the start of the last record, which may be incomplete.'
    : 'Read a growing file with `unterminated: "drop"`.';
  const options: Advice["options"] = disposition === "prefix"
    ? { resume: [] }
    : { unterminated: ["drop"] };
  return new ChunkwiseError("source_changed", what, { offset, advice: { text, options } });
}
