import { plainView } from "../base/bytes.ts";
import { ignore } from "../base/waiting.ts";

/** The part of a `node:zlib` stream that is used here. */
export interface ZlibStream {
  bytesWritten: number;
  on(event: string, listener: (error: Error) => void): void;
  write(bytes: Uint8Array, done: () => void): void;
  read(): Uint8Array | null;
  destroy(error?: unknown): void;
}

/** Drives a `node:zlib` stream one write at a time, and only as fast as its output is taken. */
export class ZlibDecoder {
  readonly #stream: ZlibStream;
  readonly #corrupt: (why: string) => Error;
  #failure: Error | undefined;
  #isBusy = false;
  #wake = ignore;

  constructor(stream: ZlibStream, corrupt: (why: string) => Error) {
    this.#stream = stream;
    this.#corrupt = corrupt;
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
      if (this.#failure) throw this.#corrupt(this.#failure.message);
      if (!this.#isBusy) return undefined;
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  close(): void {
    this.#stream.destroy();
  }
}
