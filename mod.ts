/**
 * Reads input that is too big to load, as chunks, lines or delimited records: forward, backward or
 * by byte range; from a stream, a file, a URL or a bucket. Files are in `@chunkwise/core/fs`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { batch, readLines, tail } from "@chunkwise/core";
 *
 * const log = new Blob(["boot\nready\nstop\n"]);
 * assert.deepEqual(await batch(readLines(log), 2).toArray(), [["boot", "ready"], ["stop"]]);
 * assert.deepEqual(await tail(log, 1), ["stop"]);
 * ```
 *
 * @module
 */

export {
  type Advice,
  ChunkwiseError,
  type ChunkwiseErrorCode,
  type ChunkwiseErrorDetails,
} from "./src/base/chunkwise_error.ts";
export type {
  Input,
  InputOf,
  Seekable,
  SeekableInput,
  SeekableSource,
  TextInput,
} from "./src/sources/input.ts";
export { fromR2, type R2BucketLike, type R2ObjectLike } from "./src/sources/remote/from_r2.ts";
export { fromUrl, type FromUrlOptions } from "./src/sources/remote/from_url.ts";
export type { Decompressor } from "./src/compress/decompress.ts";
export { batch } from "./src/streams/batch.ts";
export type { BatchOptions } from "./src/streams/batch_options.ts";
export { BatchStream } from "./src/streams/batch_stream.ts";
export { joinLines, type JoinOptions } from "./src/streams/join_lines.ts";
export {
  type CallOptions,
  Records,
  type WithLineNumber,
  type WithOffsets,
} from "./src/streams/records.ts";
export type { Checkpoint } from "./src/blocks/checkpoint.ts";
export type {
  CsvOptions,
  InputOptions,
  LineOptions,
  Progress,
  RecordOptions,
  Span,
} from "./src/blocks/options.ts";
export { ChunkStream } from "./src/read/chunk_stream.ts";
export { countLines } from "./src/read/count_lines.ts";
export { head } from "./src/read/head.ts";
export { lineAt } from "./src/read/line_at.ts";
export { LineStream } from "./src/read/line_stream.ts";
export { type ChunkOptions, readChunks } from "./src/read/read_chunks.ts";
export { readLines } from "./src/read/read_lines.ts";
export { readLinesReverse } from "./src/read/read_lines_reverse.ts";
export { readRecords } from "./src/read/read_records.ts";
export { readRecordsReverse } from "./src/read/read_records_reverse.ts";
export { SplitStream } from "./src/read/split_stream.ts";
export { tail } from "./src/read/tail.ts";
export {
  ByteReader,
  type ByteReaderOptions,
  type ReadLineOptions,
} from "./src/byte_reader/byte_reader.ts";
export {
  findLines,
  type FindOptions,
  type FoundLine,
  type SearchOptions,
} from "./src/search/find_lines.ts";
export { missingTerms } from "./src/search/missing_terms.ts";
export type { Term } from "./src/search/terms.ts";
export { bisect } from "./src/seek/bisect.ts";
export { checkpointAt, type CheckpointOptions } from "./src/seek/checkpoint_at.ts";
export { type IndexReadOptions, LineIndex } from "./src/seek/line_index/line_index.ts";
export { partition, type PartitionOptions } from "./src/seek/partition.ts";
