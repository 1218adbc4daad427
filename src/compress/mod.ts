/**
 * Seeking inside gzip and zstd, so that `tail`, reverse reading, `bisect` and `partition` work on
 * compressed input. To read it from the front, the readers of `@chunkwise/core` need nothing from here.
 *
 * @module
 */

export type { CompressedIndexOptions } from "./index/build_index.ts";
export { CompressedIndex } from "./index/compressed_index.ts";
export { fromCompressed } from "./index/from_compressed.ts";
