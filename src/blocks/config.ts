import { isBytes } from "../base/bytes.ts";
import {
  badOption,
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkLimit,
  checkOptions,
  checkSignal,
  wrongType,
} from "../base/checks.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { ScanConfig } from "../scan/config.ts";
import { encodingName } from "../text/labels.ts";
import { checkCsv, type CsvConfig } from "./csv_config.ts";
import type { InputOptions, RecordOptions, Span } from "./options.ts";

const MiB = 1024 * 1024;

/** What a reader makes of records: strings, bytes, or only their number and places. */
type ValueKind = "strings" | "bytes" | "spans";

/** Makes each member required. `Required` alone may also drop `undefined` from their types. */
type Present<T> = { [K in keyof Required<T>]: T[K] };

/** A reader's options, checked and with their defaults. It says nothing of any one input. */
export interface Config extends Present<InputOptions>, ScanConfig {
  delimiter: RecordOptions["delimiter"];
  allowCR: boolean;
  csv: CsvConfig | undefined;
  /** Whether each value gets memory of its own. */
  copy: boolean;
  onOversize: RecordOptions["onOversize"];
  resume: RecordOptions["resume"];
  /** The canonical name of the caller's encoding, or `undefined` if that is to be recognised. */
  encoding: string | undefined;
  /** Whether malformed text is an error. */
  strict: boolean;
  /** Whether the bad bytes of UTF-8 are preserved, in spite of `strict`. */
  preserves: boolean;
  /** Whether compression, a BOM and the encoding are recognised. */
  isText: boolean;
}

/** The names of the options that every reader has. */
export const INPUT_OPTIONS = "decompress trailing maxWindowBytes signal onProgress";
/** The names of the other options of a reader of records. */
export const RECORD_OPTIONS =
  "delimiter allowCR disposition unterminated start end maxRecordBytes " +
  "oversize onOversize csv encoding invalid resume copy";

/** Checks the options that every reader has. */
export function checkInputOptions(options: InputOptions): Present<InputOptions> {
  const { decompress } = options;
  const isNamed = [undefined, false, "gzip", "zstd"].includes(decompress as string);
  if (!isNamed && typeof decompress !== "function") {
    throw wrongType("decompress", 'false, "gzip", "zstd" or a function', decompress);
  }
  return {
    decompress,
    trailing: checkChoice("trailing", options.trailing, ["error", "ignore"]),
    maxWindowBytes: checkLimit("maxWindowBytes", options.maxWindowBytes, 1),
    signal: checkSignal(options.signal),
    onProgress: checkFunction("onProgress", options.onProgress),
  };
}

/** Checks `start` and `end`. */
export function checkRange(options: Pick<RecordOptions, "start" | "end">): Span {
  const start = checkInteger("start", options.start, 0) ?? 0;
  return { start, end: checkLimit("end", options.end, start) ?? Infinity };
}

/** Checks a delimiter, and copies one that the caller could still change. */
export function checkDelimiter(delimiter: unknown, bytesAllowed: boolean): string | Uint8Array {
  if (isBytes(delimiter) && !bytesAllowed) {
    throw new TypeError("`delimiter` must be a string here. For bytes, use readRecords.");
  }
  if (typeof delimiter === "string" ? /\p{Cs}/u.test(delimiter) : !isBytes(delimiter)) {
    throw wrongType("delimiter", "a well-formed string or a Uint8Array", delimiter);
  }
  const checked = delimiter as string | Uint8Array;
  if (checked.length === 0) throw badOption(RangeError, "delimiter", "must not be empty.");
  return typeof checked === "string" ? checked : new Uint8Array(checked);
}

/**
 * Checks a reader's options: a `TypeError` or `RangeError` for a bad one. `more` names the options
 * that the reader adds, with spaces between them, so that misspellings of those are refused too.
 */
export function configFor(kind: ValueKind, given: RecordOptions | undefined, more = ""): Config {
  const options = checkOptions(given, `${INPUT_OPTIONS} ${RECORD_OPTIONS} ${more}`);
  const { encoding, resume } = options;
  const delimiter = options.delimiter === undefined
    ? undefined
    : checkDelimiter(options.delimiter, kind !== "strings");
  if (encoding !== undefined && typeof encoding !== "string") {
    throw wrongType("encoding", "a string", encoding);
  }
  if (resume !== undefined && (typeof resume !== "object" || resume === null)) {
    throw wrongType("resume", "a checkpoint", resume);
  }
  if (resume && options.start !== undefined) {
    throw new TypeError("Pass `resume` or `start`, not both.");
  }
  const invalid = checkChoice("invalid", options.invalid, ["error", "replace", "preserve"]);
  const maxRecordBytes = checkLimit("maxRecordBytes", options.maxRecordBytes, 1) ?? 64 * MiB;
  return {
    ...checkInputOptions(options),
    ...checkRange(options),
    isText: kind !== "bytes" && !isBytes(delimiter),
    keepsBytes: kind !== "spans",
    delimiter,
    allowCR: checkBoolean("allowCR", options.allowCR) ?? true,
    disposition: checkChoice("disposition", options.disposition, ["discard", "suffix", "prefix"]),
    unterminated: checkChoice("unterminated", options.unterminated, ["keep", "drop", "error"]),
    // A string in V8 ends at about 512 MiB, and a block's 32-bit marks at 2 GiB.
    maxRecordBytes: kind === "spans"
      ? Infinity
      : Math.min(maxRecordBytes, (kind === "bytes" ? 2000 : 500) * MiB),
    oversize: checkChoice("oversize", options.oversize, ["error", "skip", "truncate"]),
    onOversize: checkFunction("onOversize", options.onOversize),
    csv: checkCsv(options.csv, delimiter),
    copy: checkBoolean("copy", options.copy) ?? false,
    encoding: encoding === undefined ? undefined : encodingName(encoding),
    strict: invalid !== "replace",
    preserves: invalid === "preserve",
    resume: resume && { ...resume },
  };
}

/** Refuses `csv` for a job that starts in the middle, and so cannot know which quotes are open. */
export function refuseCsv(config: Config, job: string): void {
  if (!config.csv) return;
  const text = "Read forward, or leave out `csv` if no field holds a line end.";
  const why = "whether a delimiter is quoted depends on all that comes before it";
  const advice = { text, options: { csv: [false] } };
  throw new ChunkwiseError("unsupported", `Cannot ${job} with \`csv\`: ${why}.`, { advice });
}

/** The config for a job that needs only the places of records, which may then have any length. */
export function spansOnly(config: Config): Config {
  return { ...config, keepsBytes: false, maxRecordBytes: Infinity };
}

/** The options that say what a record is, as plain data to store or send to a thread. */
export function storableOptions(config: Config): RecordOptions {
  const { encoding, delimiter, allowCR, disposition, unterminated, oversize, csv } = config;
  return {
    encoding,
    invalid: config.preserves ? "preserve" : config.strict ? "error" : "replace",
    delimiter,
    allowCR,
    disposition,
    unterminated,
    maxRecordBytes: config.maxRecordBytes,
    oversize,
    csv: csv && {
      separator: csv.separator,
      quote: csv.quote,
      escape: csv.escape,
      trim: csv.trim || undefined,
    },
    copy: config.copy || undefined,
    decompress: config.decompress === false ? false : undefined,
  };
}
