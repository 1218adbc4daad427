/** No more than about this much of an input is held to look at it. */
export const MOST_PEEKED_BYTES = 1024 * 1024;

/** Bytes that can be read only once, such as a pipe's, whose front can be looked at before that. */
export class PeekableInput {
  readonly #source: AsyncIterator<Uint8Array>;
  /** The reads so far. They are kept as promises, so that a failed one fails for `read` too. */
  readonly #peeked: Promise<IteratorResult<Uint8Array>>[] = [];

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#source = chunks[Symbol.asyncIterator]();
  }

  /** The bytes from the start. Past the limit it throws, since to end would pass for the input's end. */
  async *peek(): AsyncIterable<Uint8Array> {
    for (let i = 0, size = 0; size < MOST_PEEKED_BYTES; i++) {
      const { done, value } = await (this.#peeked[i] ??= this.#source.next());
      if (done) return;
      size += value.length;
      yield value;
    }
    throw new RangeError(`Cannot look further ahead than ${MOST_PEEKED_BYTES} bytes.`);
  }

  /** All of the bytes, once the peeking is over. */
  async *read(): AsyncIterable<Uint8Array> {
    while (this.#peeked.length > 0) {
      const { done, value } = await this.#peeked.shift()!;
      if (done) return;
      yield value;
    }
    yield* { [Symbol.asyncIterator]: () => this.#source };
  }
}
