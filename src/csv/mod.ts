/**
 * Reads CSV as rows, from any input of `@chunkwise/core`.
 *
 * @module
 */

export type { RangeOptions, ValueOptions } from "../values/read_values.ts";
export { type CsvRow, readCsv, type ReadCsvOptions } from "./read_csv.ts";
