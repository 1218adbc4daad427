// Splits the text of one row into its fields, for every dialect. The kernel must agree with this.
import type { Config } from "../blocks/config.ts";
import type { Format } from "../blocks/format.ts";
import { type Block, SCAN_WINDOW } from "../scan/block.ts";
import { type Fault, NoValue, splitterFault, textOf } from "../values/bad_records.ts";
import { bytesOf } from "../values/read_values.ts";
import { countLineEnds } from "../values/text_lines.ts";

/** The characters of a dialect, and whether it has a header. */
export interface Dialect {
  header: boolean;
  separator: string;
  quote: string | undefined;
  escape: string | undefined;
  trim: boolean;
}

/** The most fields in a row. However short, each takes 8 bytes in an array, and far more in an object. */
const mostFields = ({ header }: Dialect): number => header ? 999_999 : 5_000_000;
/** A string grown by `+=` keeps a node for each piece, so in a long row this many are joined at once. */
const MOST_PIECES = 1024;

/**
 * The fields of a row, up to the first that is one too many; or the number of the field that has text
 * after its closing quote.
 */
function splitFields(text: string, dialect: Dialect): string[] | number {
  const { separator, quote, trim } = dialect;
  const most = mostFields(dialect);
  const isPlain = !trim && (quote === undefined || !text.includes(quote));
  if (isPlain) return text.split(separator, most + 1);
  const isBlank = (at: number): boolean =>
    trim && (text[at] === " " || text[at] === "\t") && text[at] !== separator;
  const fields: string[] = [];
  for (let at = 0; at <= text.length && fields.length <= most; at += separator.length) {
    while (isBlank(at)) at++;
    if (quote !== undefined && text.startsWith(quote, at)) {
      at = readQuoted(text, at + quote.length, dialect, fields);
      while (isBlank(at)) at++;
      if (at < 0 || (at < text.length && !text.startsWith(separator, at))) return fields.length;
    } else {
      const start = at;
      at = text.indexOf(separator, at);
      if (at < 0) at = text.length;
      let end = at;
      while (end > start && isBlank(end - 1)) end--;
      fields.push(text.slice(start, end));
    }
  }
  return fields;
}

/** Adds the field whose text starts at `at` to `fields`, and gives the index after its closing quote. */
function readQuoted(text: string, at: number, dialect: Dialect, fields: string[]): number {
  const { escape } = dialect;
  const quote = dialect.quote!;
  let value = "";
  const pieces: string[] | undefined = text.length > SCAN_WINDOW ? [] : undefined;
  for (let from = at; at < text.length;) {
    const isQuote = text.startsWith(quote, at);
    if (!isQuote && !(escape && text.startsWith(escape, at))) {
      at = escape ? at + 1 : (text.indexOf(quote, at) + 1 || text.length + 1) - 1;
      continue;
    }
    const next = at + (isQuote ? quote : escape!).length;
    const escaped = text.startsWith(quote, next)
      ? quote
      : !isQuote && text.startsWith(escape!, next)
      ? escape
      : undefined;
    if (escaped) {
      if (!pieces) value += text.slice(from, at);
      else if (pieces.push(text.slice(from, at)) > MOST_PIECES) value += pieces.splice(0).join("");
      [from, at] = [next, next + escaped.length];
    } else if (isQuote) {
      fields.push(value + (pieces?.join("") ?? "") + text.slice(from, at));
      return next;
    } else at = next;
  }
  // Only where a pipe is half of a character can the splitter have taken the quotes otherwise.
  fields.push(value);
  return -1;
}

/** The fields of record `i` of a block, unless it is too large or wide, or badly encoded or quoted. */
export function fieldsOf(
  block: Block,
  i: number,
  format: Format,
  dialect: Dialect,
  config: Config,
): string[] | NoValue {
  if (block.fault) return new NoValue(splitterFault(block.fault, config));
  const text = textOf(block, i, format);
  if (text instanceof NoValue) return text;
  const fields = splitFields(text, dialect);
  if (typeof fields !== "number") {
    if (fields.length <= mostFields(dialect)) return fields;
    const why =
      "It has too many fields. A row must have under a million, or in a table that is read without a " +
      "header, five million at most.";
    return new NoValue({ code: "invalid_csv", why });
  }
  const why = `Field ${fields} has text after its closing quote.`;
  const advice = {
    text: "If a backslash escapes quotes here, pass it as `escape`. " +
      "If quotes are plain text, pass `quote: false`.",
    options: { escape: ["\\"], quote: [false] },
  };
  return new NoValue({ code: "invalid_csv", why, advice });
}

/** The fault of record `i` with a note, if that has several lines: they may have been good rows. */
export function withLinesNote(
  fault: Fault,
  block: Block,
  i: number,
  format: Format,
): Fault | undefined {
  if (!format.csv || fault.isFatal) return undefined;
  const lines = countLineEnds(bytesOf(block, i), format) + 1;
  const isCut = fault.code === "record_too_large";
  if (lines === 1 && !isCut) return undefined;
  const note = lines === 1
    ? "If it has several lines, a closing quote may be missing."
    : `A quote may be missing: as it is, the row has ${isCut ? "at least " : ""}${lines} lines.`;
  return { ...fault, why: `${fault.why} ${note}` };
}

/** The number of fields up to the last one that has text. */
export function namedWidth(fields: string[]): number {
  return fields.findLastIndex((field) => field !== "") + 1;
}

/** Whether a row has at least `least` fields, and no text after the first `most`. */
export function hasWidth(fields: string[], least: number, most = least): boolean {
  return fields.length >= least && namedWidth(fields) <= most;
}

/** Whether no field has any text. In a table of several columns, a line of spaces or tabs has none. */
export function isBlankRow(fields: string[], isTable = false): boolean {
  return isTable && fields.length === 1 ? !/[^ \t]/.test(fields[0]!) : !fields.some(Boolean);
}
