/**
 * Reads JSON Lines, and the elements of a JSON array of any size, from any input of `@chunkwise/core`.
 *
 * @module
 */

export type { RangeOptions, ValueOptions } from "../values/read_values.ts";
export type { JsonOptions } from "./parse_record.ts";
export { type JsonArrayOptions, readJsonArray } from "./read_json_array.ts";
export { type JsonLinesOptions, readJsonLines } from "./read_json_lines.ts";
