import { ChunkwiseError } from "../base/chunkwise_error.ts";

/** A record past `maxRecordBytes`. `offset` is its start, or the earliest byte seen of it. */
export function recordTooLarge(
  offset: number,
  maxRecordBytes: number,
  quoted = false,
): ChunkwiseError {
  return new ChunkwiseError(
    "record_too_large",
    `The record at byte ${offset} is longer than ${maxRecordBytes} bytes. ` +
      (quoted ? "It has a quoted field that is still open there. " : "") +
      'Check the `delimiter`, raise `maxRecordBytes`, or pass `oversize: "skip"` or "truncate".',
    { offset },
  );
}

/** A record past `maxRecordBytes` in a `ByteReader`, which has no `oversize` option. */
export function tooLargeToRead(offset: number, maxRecordBytes: number): ChunkwiseError {
  return new ChunkwiseError(
    "record_too_large",
    `The record at byte ${offset} is longer than ${maxRecordBytes} bytes. Raise \`maxRecordBytes\`, or ` +
      "read it in parts.",
    { offset },
  );
}

/** A last record with no delimiter, where the caller asked for one. */
export function unterminatedRecord(offset: number): ChunkwiseError {
  return new ChunkwiseError(
    "unterminated",
    `The last record, at byte ${offset}, has no delimiter: the input may be cut short. ` +
      'Pass `unterminated: "keep"` or "drop" to accept it.',
    { offset },
  );
}

/** Input that ends inside a quoted field. */
export function unclosedQuote(offset: number): ChunkwiseError {
  return new ChunkwiseError(
    "unclosed_quote",
    `The record at byte ${offset} opens a quoted field that never closes. If quotes are plain ` +
      "text in this file, leave out `csv`.",
    { offset },
  );
}

/** A range of CSV that starts inside a record, where there is no telling which quotes are open. */
export function startInsideCsvRecord(offset: number): ChunkwiseError {
  return new ChunkwiseError(
    "unsupported",
    `With \`csv\`, \`start\` must be the start of a record, and byte ${offset} is not. Take it ` +
      "from partition or withOffsets.",
    { offset },
  );
}

/** A checkpoint after a record that has grown since. `isPrefix` is for `disposition: "prefix"`. */
export function checkpointInsideRecord(offset: number, isPrefix: boolean): ChunkwiseError {
  const advice = isPrefix
    ? 'With "prefix", take the checkpoint at the start of the last record, which may be incomplete.'
    : 'Read a growing file with `unterminated: "drop"`.';
  return new ChunkwiseError(
    "source_changed",
    `The checkpoint at byte ${offset} lies inside a record: that record had no delimiter yet, and ` +
      `has grown since. ${advice}`,
    { offset },
  );
}
