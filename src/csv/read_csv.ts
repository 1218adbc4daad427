import {
  badOption,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkOnlyOptions,
  describe,
  misspelt,
  wrongType,
} from "../base/checks.ts";
import { configFor } from "../blocks/config.ts";
import type { TextInput } from "../sources/input.ts";
import type { Records } from "../streams/records.ts";
import {
  checkNames,
  RANGE_OPTIONS,
  type RangeOptions,
  readValues,
  VALUE_OPTIONS,
  type ValueOptions,
} from "../values/read_values.ts";
import { uniqueNames } from "./columns.ts";
import type { RowConfig } from "./front.ts";
import { RowParser } from "./row_parser.ts";

/** The options of {@linkcode readCsv}. */
export interface ReadCsvOptions extends ValueOptions, RangeOptions {
  /** `false`: there is no header, and rows are arrays unless `columns` is given. */
  header?: boolean | undefined;
  /** The names of the columns. They replace a header. */
  columns?: readonly string[] | undefined;
  /** The only columns that a row gets. */
  pick?: readonly string[] | undefined;
  /** What stands between fields. By default a comma, semicolon, tab or pipe is recognised. */
  separator?: string | undefined;
  /** What a field is quoted with, or `false` if nothing is. The default is `"`. */
  quote?: string | false | undefined;
  /** What also escapes a quote, or itself, inside quotes: often a backslash. Doubling always does. */
  escape?: string | undefined;
  /** Drops spaces and tabs around a field, so that `1, "a"` has a quoted one. */
  trim?: boolean | undefined;
  /** The number of lines before the header, such as a title. */
  skip?: number | undefined;
  /** What becomes of rows with no text in any field. The default is `"skip"`. */
  blank?: "skip" | "keep" | undefined;
}

/** The row that these options give. */
export type CsvRow<Options> = Options extends { pick: readonly (infer Name extends string)[] }
  ? Record<Name, string>
  : Options extends { columns: readonly (infer Name extends string)[] } ? Record<Name, string>
  : Options extends { header: infer Header }
    ? (Header extends false ? string[] : Record<string, string>)
  : Record<string, string>;

const CSV_OPTIONS = "header columns pick separator quote escape trim skip blank";

/**
 * Reads the rows of CSV as objects, keyed by the header. Every value is a string.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readCsv } from "@chunkwise/core/csv";
 *
 * const table = new Blob(['id;name;note\n007;"Bond; James";\n']);
 * const rows = await readCsv(table, { pick: ["id", "name"] }).toArray();
 * assert.deepEqual(rows, [{ id: "007", name: "Bond; James" }]);
 * ```
 */
export function readCsv<const Options extends ReadCsvOptions = ReadCsvOptions>(
  input: TextInput,
  options?: Options & Record<Exclude<keyof Options, keyof ReadCsvOptions>, never>,
): Records<CsvRow<Options>> {
  if ((options as { delimiter?: unknown } | undefined)?.delimiter !== undefined) {
    throw misspelt("delimiter", "separator");
  }
  const given = checkOnlyOptions<ReadCsvOptions>(
    options,
    `${CSV_OPTIONS} ${VALUE_OPTIONS} ${RANGE_OPTIONS}`,
  );
  const rows = rowConfigFor(given);
  const { separator, quote, escape, trim } = rows;
  const checked = configFor("strings", {
    ...given,
    csv: quote !== undefined && { separator, quote, escape, trim },
  });
  // The separator is found with the header, so no scan of a range has to look for it.
  const config = { ...checked, csv: checked.csv && { ...checked.csv, recognises: false } };
  return readValues(input, config, given, new RowParser(config, rows)) as Records<CsvRow<Options>>;
}

function rowConfigFor(given: ReadCsvOptions): RowConfig {
  const { separator, quote = '"' } = given;
  const chars = { separator, quote: quote === false ? undefined : quote, escape: given.escape };
  for (const [name, char] of Object.entries(chars)) {
    if (char === undefined || (typeof char === "string" && /^[^\r\n\p{Cs}]$/u.test(char))) continue;
    throw wrongType(name, "one character, and no line end", char);
  }
  if (quote === false && chars.escape) {
    throw new TypeError("`escape` works inside quotes, so not with `quote: false`.");
  }
  const header = checkBoolean("header", given.header) ?? true;
  const columns = checkNames("columns", given.columns);
  const pick = checkNames("pick", given.pick);
  if (columns?.length === 0) throw badOption(RangeError, "columns", "must not be empty.");
  if (pick && !header && !columns) {
    throw new TypeError("`pick` needs names: a header, or `columns`.");
  }
  const known = columns && new Set(uniqueNames(columns));
  const missing = known && pick?.find((name) => !known.has(name));
  if (missing !== undefined) {
    throw badOption(
      RangeError,
      "pick",
      `has ${describe(missing)}, but \`columns\` only ${JSON.stringify(columns)}.`,
    );
  }
  return {
    ...chars,
    escape: chars.escape === quote ? undefined : chars.escape,
    trim: checkBoolean("trim", given.trim) ?? false,
    header,
    columns,
    pick,
    skip: checkInteger("skip", given.skip, 0) ?? 0,
    keepsBlank: checkChoice("blank", given.blank, ["skip", "keep"]) === "keep",
  };
}
