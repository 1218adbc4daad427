/**
 * Files, on Deno, Bun and Node: read them, follow them, spread them over threads, split, edit,
 * write and sort them.
 *
 * @module
 */

export { countFile, type CountFileOptions } from "./threads/count_file.ts";
export { fromFile, type OpenFile } from "./from_file.ts";
export { mapFile, type MapFileOptions } from "./threads/map_file.ts";
export type { Mapper } from "./threads/mapper.ts";
export type { WorkerOptions } from "./threads/job_file.ts";
export { deleteLines, type DeleteLinesOptions } from "./edit/delete_lines.ts";
export { followFile } from "./follow/follow_file.ts";
export type { FollowedLine, FollowOptions, Reset } from "./follow/follow_options.ts";
export { splitFile, type SplitOptions } from "./edit/split_file.ts";
export { writeLines, type WriteLinesOptions } from "./edit/write_lines.ts";
export {
  type Duplicate,
  duplicateLines,
  type DuplicateLinesOptions,
  sortLines,
  type SortLinesOptions,
} from "./sort/sort_lines.ts";
