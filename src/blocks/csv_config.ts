// The `csv` option: its checks, and its characters in the bytes of one input.
import { isBytes } from "../base/bytes.ts";
import { checkBoolean, checkOptions, misspelt, wrongType } from "../base/checks.ts";
import { withAdvice } from "../base/chunkwise_error.ts";
import type { CsvFormat, ScanFormat } from "../scan/config.ts";
import type { CsvMatcher } from "../scan/csv_matcher.ts";
import { SAMPLE_BYTES } from "../scan/csv_sample.ts";
import { longestMatch, LOOKBEHIND, scanAll } from "../scan/matcher.ts";
import { createMatcher } from "../scan/splitter.ts";
import { type Handle, readRange } from "../sources/handle.ts";
import type { Encoding } from "../text/encoding.ts";
import type { CsvOptions, RecordOptions } from "./options.ts";

/** The `csv` option, checked and with its defaults. */
export interface CsvConfig extends Pick<CsvFormat, "trim" | "separators" | "recognises"> {
  /** The one that the caller gave. */
  separator: string | undefined;
  quote: string;
  escape: string | undefined;
}

function checkChar(name: string, char: unknown): void {
  if (char === undefined || (typeof char === "string" && /^\P{Cs}$/u.test(char))) return;
  throw wrongType(`csv.${name}`, "one character", char);
}

/** Checks the `csv` option of a reader with this `delimiter`. */
export function checkCsv(
  csv: RecordOptions["csv"],
  delimiter: RecordOptions["delimiter"],
): CsvConfig | undefined {
  if (csv === undefined || csv === false) return undefined;
  if (csv !== true && (typeof csv !== "object" || csv === null)) {
    throw wrongType("csv", "true, false or an object", csv);
  }
  const options = checkOptions<CsvOptions>(csv === true ? {} : csv, "separator quote escape trim");
  const { separator, quote = '"' } = options;
  // Other libraries call the separator `delimiter`. With `separator` too, the object may be shared.
  if (separator === undefined && (options as RecordOptions).delimiter !== undefined) {
    throw misspelt("csv.delimiter", "csv.separator");
  }
  const escape = options.escape === quote ? undefined : options.escape || undefined;
  for (const [name, char] of Object.entries({ quote, separator, escape })) checkChar(name, char);

  const ends = isBytes(delimiter) ? new TextDecoder().decode(delimiter) : delimiter ?? "\r\n";
  const taken = ends + (separator ?? ",;\t");
  const clash = taken.includes(quote)
    ? "The CSV quote must not be a separator, nor a part of the `delimiter`."
    : escape && `${taken} \t`.includes(escape) &&
      "The CSV escape must not be a blank or a separator, nor a part of the `delimiter`.";
  if (clash) {
    throw withAdvice(new RangeError(clash), { text: clash, options: { csv: [], delimiter: [] } });
  }
  return {
    separator,
    quote,
    escape,
    trim: checkBoolean("csv.trim", options.trim) ?? false,
    separators: separator ? [separator] : [...",;\t|"].filter((c) => c !== quote && c !== escape),
    recognises: separator === undefined,
  };
}

/** A dialect in an encoding. `encode` gives the bytes of a character, or refuses it for an option. */
export function csvFormatFor(
  csv: CsvConfig,
  encoding: Encoding,
  encode: (char: string, option: string) => Uint8Array,
): CsvFormat {
  if (csv.separator) encode(csv.separator, "csv.separator");
  return {
    ...csv,
    quote: encode(csv.quote, "csv.quote"),
    escape: csv.escape === undefined ? undefined : encode(csv.escape, "csv.escape"),
    // In Shift_JIS and the like, a pipe is also the second byte of some characters. It has to stay
    // among the separators to recognise, or files that have it would be cut inside their quotes.
    encode: (char) =>
      char === "|" && encoding.width === 1 ? Uint8Array.of(0x7c) : encode(char, "csv.separator"),
    decode: encoding.decode,
  };
}

/**
 * The format of a seekable input, with its CSV separator recognised, so that a scan may begin at any
 * record. If the input grows, and is still too short to tell, the format comes back as it is.
 */
export async function withSeparator<F extends ScanFormat>(
  format: F,
  handle: Handle,
  size: number,
): Promise<F> {
  const { csv, bom } = format;
  if (!csv?.recognises) return format;
  const end = Math.min(size, bom + SAMPLE_BYTES + longestMatch(format) + LOOKBEHIND);
  const front = await readRange(handle, bom, end);
  const wholeUnits = front.subarray(0, front.length - front.length % format.width);
  const matcher = createMatcher(format) as CsvMatcher;
  scanAll(matcher, wholeUnits, !(handle.grows && end === size));
  const { separators } = matcher;
  return separators ? { ...format, csv: { ...csv, separators, recognises: false } } : format;
}
