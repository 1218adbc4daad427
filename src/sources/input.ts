/** Bytes that can be read at any position. `size` and `read` are all that a source needs. */
export interface SeekableSource {
  /** The number of bytes. */
  size(): number | Promise<number>;
  /** Up to `length` bytes from `offset`. May return fewer; returns none only at the end. */
  read(offset: number, length: number): Uint8Array | Promise<Uint8Array>;
  /** If present, called once per operation: what it returns is read instead, then closed. */
  open?(): Promise<SeekableSource & { close?(): void | Promise<void> }>;
}

/** Input that can be read at any position, and so also backward. */
export type Seekable = SeekableSource | Blob | Uint8Array;

/** Everything that can be read. */
export type Input =
  | Seekable
  | ReadableStream<Uint8Array>
  | Response
  | Request
  | AsyncIterable<Uint8Array>
  | Iterable<Uint8Array>;
