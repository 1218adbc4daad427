import { plainView } from "../base/bytes.ts";
import { ignore } from "../base/waiting.ts";
import type { Zlib, ZlibStream } from "../sources/node_zlib.ts";
import { readMembers } from "./gzip_member.ts";
import type { PackedInput, Pieces } from "./packed_input.ts";

/** Drives a `node:zlib` stream one write at a time, and only as fast as its output is taken. */
export class ZlibDecoder {
  readonly #stream: ZlibStream;
  readonly #input: PackedInput;
  #failure: Error | undefined;
  #isBusy = false;
  #wake = ignore;

  constructor(stream: ZlibStream, input: PackedInput) {
    this.#stream = stream;
    this.#input = input;
    stream.on("readable", () => this.#wake());
    // workerd may never call back the write that reaches the end.
    stream.on("end", this.#idle);
    stream.on("error", (error) => {
      this.#failure = error;
      this.#wake();
    });
  }

  readonly #idle = (): void => {
    this.#isBusy = false;
    this.#wake();
  };

  /** Starts on more input, once `read` has given all the output of the last. */
  write(bytes: Uint8Array): void {
    this.#isBusy = true;
    this.#stream.write(bytes, this.#idle);
  }

  /** A piece of output, or `undefined` once the latest input has given all that it has. */
  async read(): Promise<Uint8Array | undefined> {
    for (;;) {
      const piece = this.#stream.read();
      if (piece) return plainView(piece);
      if (this.#failure) throw this.#input.corrupt(this.#failure.message);
      if (!this.#isBusy) return undefined;
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  close(): void {
    this.#stream.destroy();
  }
}

/** The size of a piece of output. Each costs a round trip to the thread pool, so it is large. */
const PIECE = 1 << 18;

/**
 * Inflates with `node:zlib`. The framing is not left to `createGunzip`, which stops silently at a
 * zero after a member, and drops its last output when a checksum fails or other data follows.
 */
export function gunzipZlib(input: PackedInput, zlib: Zlib): Pieces {
  return readMembers(input, async function* (lastSize) {
    // Each inflater allocates a whole piece, which is costly when the members are small.
    const stream = zlib.createInflateRaw({ chunkSize: Math.min(lastSize + (1 << 14), PIECE) });
    const inflater = new ZlibDecoder(stream, input);
    try {
      do {
        const before = stream.bytesWritten;
        inflater.write(await input.rest());
        for (let piece; (piece = await inflater.read());) yield piece;
        input.at += stream.bytesWritten - before;
        // Only input left over shows that the compressed data has ended.
      } while (input.at === input.bytes.length);
    } finally {
      inflater.close();
    }
  });
}
