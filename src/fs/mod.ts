/**
 * Files, on Deno, Bun and Node: read them, follow them, spread them over threads, split and edit
 * them.
 *
 * @module
 */

export { fromFile, type OpenFile } from "./from_file.ts";
