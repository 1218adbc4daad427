/** What went wrong, as a name that code can switch on. */
export type ChunkwiseErrorCode =
  | "record_too_large"
  | "unterminated"
  | "unclosed_quote"
  | "invalid_encoding"
  | "invalid_json"
  | "invalid_csv"
  | "unexpected_end"
  | "corrupt_gzip"
  | "corrupt_zstd"
  | "not_seekable"
  | "source_changed"
  | "unsupported"
  | "http"
  | "bad_format";

/** The options that would change an outcome, for a program that words this in its own way. */
export interface Advice {
  /** The end of the error's message, which says the same in words. */
  text: string;
  /** The options by name, each with any particular values to try. `reader` names another function. */
  options: Record<string, readonly (string | boolean)[]>;
}

/** Gives an error its `advice`. That is not enumerable: a printed error would say it twice. */
export function withAdvice<E extends Error>(error: E, advice: Advice | undefined): E {
  return Object.defineProperty(error, "advice", {
    value: advice,
    writable: true,
    configurable: true,
  });
}

/** What a {@linkcode ChunkwiseError} carries beside its code and message. */
export interface ChunkwiseErrorDetails {
  /** The byte of the input at which the fault lies. */
  offset?: number | undefined;
  /** The number of the record in which the fault lies, from 1. */
  line?: number | undefined;
  /** The start of the record at fault. */
  text?: string | undefined;
  /** The HTTP status. */
  status?: number | undefined;
  /** The start of the HTTP reply's body, as text. */
  body?: string | undefined;
  /** The options that would help. Its `text` is added to the message. */
  advice?: Advice | undefined;
  /** The error that led to this one. */
  cause?: unknown;
}

/**
 * The error for every fault in the input. Errors of the source itself, such as a missing file,
 * pass through unchanged.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ChunkwiseError, readLines } from "@chunkwise/core";
 *
 * const error = await readLines(new Uint8Array([0x61, 0x0a, 0xe9, 0x0a])).toArray().catch((e) => e);
 * assert(error instanceof ChunkwiseError);
 * assert.deepEqual([error.code, error.offset], ["invalid_encoding", 2]);
 * ```
 */
export class ChunkwiseError extends Error {
  /** Always `"ChunkwiseError"`. */
  override readonly name: string = "ChunkwiseError";
  /** The kind of fault. */
  readonly code: ChunkwiseErrorCode;
  /** The byte of the input, after decompression, at which the fault lies, if there is one. */
  readonly offset: number | undefined;
  /**
   * The number of the record at fault, from 1, if the reader has counted from the first one. For JSON
   * and CSV values, the line of text on which it starts.
   */
  readonly line: number | undefined;
  /** The first 1 KiB of a bad JSON or CSV record. */
  readonly text: string | undefined;
  /** The status of an `http` error. */
  readonly status: number | undefined;
  /** The first 2 KiB of the reply of an `http` error, as text. It is not in the message. */
  readonly body: string | undefined;
  /** The options that would help, if any would. */
  declare readonly advice: Advice | undefined;

  /** Makes an error, for instance for a source of your own to report `source_changed`. */
  constructor(code: ChunkwiseErrorCode, message: string, details: ChunkwiseErrorDetails = {}) {
    const { advice, cause } = details;
    super(advice ? `${message} ${advice.text}` : message, "cause" in details ? { cause } : {});
    withAdvice(this, advice);
    this.code = code;
    this.offset = details.offset;
    this.line = details.line;
    this.text = details.text;
    this.status = details.status;
    this.body = details.body;
  }
}

/** A short last chunk or batch under `remainder: "error"`. `what` says how much there was of it. */
export function shortRemainder(what: string, offset?: number): ChunkwiseError {
  const text = 'Pass `remainder: "keep"` or "drop" to accept that.';
  const advice = { text, options: { remainder: ["keep", "drop"] } };
  return new ChunkwiseError("unexpected_end", `The input ended after ${what}.`, { offset, advice });
}
