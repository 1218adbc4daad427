/**
 * Files, on Deno, Bun and Node: read them, follow them, spread them over threads, split and edit
 * them.
 *
 * @module
 */

export { countFile, type CountFileOptions } from "./count_file.ts";
export { fromFile, type OpenFile } from "./from_file.ts";
export { mapFile, type MapFileOptions } from "./map_file.ts";
export type { Mapper } from "./mapper.ts";
export type { WorkerOptions } from "./with_job.ts";
export { deleteLines } from "./delete_lines.ts";
export { followFile } from "./follow_file.ts";
export type { FollowedLine, FollowOptions, Reset } from "./follow_options.ts";
export { splitFile } from "./split_file.ts";
export type { SplitOptions } from "./split_options.ts";
