import { ReaderStream } from "../streams/transform.ts";
import { type ChunkOptions, readChunks } from "./read_chunks.ts";

/**
 * {@linkcode readChunks} as a transform stream.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ChunkStream } from "@chunkwise/core";
 *
 * const chunks = new ChunkStream({ size: 2 });
 * new Blob(["abc"]).stream().pipeThrough(chunks);
 * assert.deepEqual(await chunks.readable.toArray(), [Uint8Array.of(97, 98), Uint8Array.of(99)]);
 * ```
 */
export class ChunkStream extends ReaderStream<Uint8Array, Uint8Array> {
  /** Takes the options of {@linkcode readChunks}. */
  constructor(options?: ChunkOptions) {
    super((chunks) => readChunks(chunks, options));
  }
}
