/** The part of a `node:zlib` stream that is used here and in compress/. */
export interface ZlibStream extends AsyncIterable<Uint8Array> {
  bytesWritten: number;
  on(event: string, listener: (error: Error) => void): void;
  write(bytes: Uint8Array, done: (error: unknown) => void): void;
  read(): Uint8Array | null;
  end(): void;
  destroy(error?: unknown): void;
}

/** The part of `node:zlib` that compress/ uses. One that has no `crc32` is too old for gzip. */
export interface Zlib {
  crc32?: unknown;
  createInflateRaw(options: { chunkSize: number }): ZlibStream;
  createZstdDecompress?(options: { chunkSize: number; params: Record<number, number> }): ZlibStream;
}
