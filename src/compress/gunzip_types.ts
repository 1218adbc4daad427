import type { ChunkwiseError } from "../base/chunkwise_error.ts";

/** The next lent chunk of compressed input, or `undefined` at its end. It never rejects. */
export type Pull = () => Promise<Uint8Array | undefined>;

/** Pieces of decompressed output. */
export type Output = AsyncGenerator<Uint8Array, void>;

/** Makes the error for a fault that follows the output so far. */
export type Corrupt = (why: string) => ChunkwiseError;
