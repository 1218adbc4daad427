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

/** Everything that a reader which has to seek can read. */
export type SeekableInput = Seekable | ArrayBuffer | PromiseLike<Seekable | ArrayBuffer>;

/** What an {@linkcode Input} is, or is a promise of. `Chunk` is what its streams may give. */
export type InputOf<Chunk> =
  | Seekable
  | ArrayBuffer
  | ReadableStream<Chunk>
  | { readonly readable: ReadableStream<Chunk> }
  | Response
  | Request
  | AsyncIterable<Chunk>
  | Iterable<Uint8Array>;

/** Everything that can be read. */
export type Input = InputOf<Uint8Array> | PromiseLike<InputOf<Uint8Array>>;

/** Everything that a reader of text can read: also streams of strings, which are pieces of the text. */
export type TextInput = InputOf<Uint8Array | string> | PromiseLike<InputOf<Uint8Array | string>>;
