import { ChunkwiseError } from "../base/chunkwise_error.ts";

/** A record past the limit. `offset` is its start, or the earliest byte seen of it. */
export function recordTooLarge(offset: number, limit: number, quoted = false): ChunkwiseError {
  return new ChunkwiseError(
    "record_too_large",
    `The record at byte ${offset} is longer than ${limit} bytes. ` +
      (quoted ? "It has a quoted field that is still open there. " : "") +
      'Check the `delimiter`, raise `maxRecordBytes`, or pass `oversize: "skip"` or "truncate".',
    { offset },
  );
}

/** The same, for a reader that has no `oversize` option. */
export function tooLargeToRead(offset: number, limit: number): ChunkwiseError {
  return new ChunkwiseError(
    "record_too_large",
    `The record at byte ${offset} is longer than ${limit} bytes. Raise \`maxRecordBytes\`, or ` +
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
