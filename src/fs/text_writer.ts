import { concat } from "../base/bytes.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { ignore } from "../base/waiting.ts";
import type { Compression } from "../compress/signatures.ts";
import { encodePreserving, isWellFormed } from "../text/preserved_bytes.ts";
import { nodeModule } from "./node.ts";

const BUFFER_BYTES = 4 * 1024 * 1024;

/** Takes bytes, one call at a time. It may keep none of them past its promise. */
export interface Sink {
  write(bytes: Uint8Array): Promise<void>;
  /** Puts out what it still holds. */
  end?(): Promise<void>;
  /** Gives up, and waits for any write that is under way. It never rejects. */
  stop?(): Promise<void>;
}

/** The options of `writeLines` that matter to its file, checked and with their defaults. */
export interface OutputConfig {
  append: boolean;
  compression: Compression | false;
  delimiter: string;
  /** Whether UTF-8 may be appended to text that is not valid as that. */
  mixesEncodings: boolean;
  signal: AbortSignal | undefined;
}

/** A file that takes text as bytes, and compresses it if it has to. */
export interface OutputFile extends Sink {
  open(): Promise<void> | void;
  commit(): Promise<void>;
  /** Closes it, and undoes what has not been committed. It never rejects. */
  discard(): Promise<void>;
}

/**
 * Writes text as UTF-8. It goes out at once if nothing is being written, and otherwise gathers in a second
 * buffer: a slow input is not held up, and a fast one makes few, large writes. No text is cut in two.
 */
export class TextWriter {
  readonly #sink: Sink;
  #filling = nodeModule("buffer").Buffer.allocUnsafeSlow(BUFFER_BYTES);
  #spare = nodeModule("buffer").Buffer.allocUnsafeSlow(BUFFER_BYTES);
  #length = 0;
  /** After a failure, this stays rejected. */
  #writing: Promise<void> | undefined;
  #hasFailed = false;
  #isStopped = false;

  constructor(sink: Sink) {
    this.#sink = sink;
  }

  /** Writes text, or bytes as they are. It waits while both buffers are full. */
  async write(data: string | Uint8Array): Promise<void> {
    // A UTF-16 code unit takes three bytes at most.
    if (typeof data === "string" && (3 * data.length > BUFFER_BYTES || !isWellFormed(data))) {
      data = encodePreserving(data);
    }
    const most = typeof data === "string" ? 3 * data.length : data.length;
    while (this.#writing && (this.#hasFailed || this.#length + most > BUFFER_BYTES)) {
      await this.#writing;
    }
    if (this.#isStopped) return;
    if (typeof data === "string") this.#length += this.#filling.write(data, this.#length);
    else if (most > BUFFER_BYTES) return await this.#start(data);
    else this.#filling.set(data, (this.#length += most) - most);
    if (!this.#writing) this.#sendBuffer();
  }

  /** Waits until everything has been written. */
  async flush(): Promise<void> {
    while (this.#writing) await this.#writing;
    await this.#sink.end?.();
  }

  /** Drops what has not been written, and waits for the write that is under way. It never rejects. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#length = 0;
    await Promise.all([this.#sink.stop?.(), this.#writing?.catch(ignore)]);
  }

  #sendBuffer(): void {
    this.#writing = undefined;
    if (this.#length === 0) return;
    const bytes = this.#filling.subarray(0, this.#length);
    [this.#filling, this.#spare, this.#length] = [this.#spare, this.#filling, 0];
    this.#start(bytes);
  }

  #start(bytes: Uint8Array): Promise<void> {
    this.#writing = this.#sink.write(bytes).then(() => this.#sendBuffer());
    this.#writing.catch(() => this.#hasFailed = true);
    return this.#writing;
  }
}

/** Refuses a format that this runtime cannot write. */
export function checkCanCompress(format: Compression | false): void {
  if (format !== "zstd" || typeof nodeModule("zlib").createZstdCompress === "function") return;
  const what = "This runtime cannot write zstd: that takes Deno, Bun, or Node 22.15 or later.";
  const text = "Use a name that ends in .gz, or pass `compress: false`.";
  throw new ChunkwiseError("unsupported", what, {
    advice: { text, options: { compress: [false] } },
  });
}

/** A sink that compresses into `sink`, as one gzip member or one zstd frame with a checksum. */
export function compressing(sink: Sink, format: Compression): Sink {
  const zlib = nodeModule("zlib");
  const chunkSize = 256 * 1024;
  const packer = format === "gzip"
    ? zlib.createGzip({ chunkSize })
    : zlib.createZstdCompress({ chunkSize, params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 } });
  const draining = (async () => {
    for await (const bytes of packer) await sink.write(bytes);
  })();
  /** Ends the wait of a write that a failed stream would never call back. */
  let fail: (error: unknown) => void = ignore;
  let failure: { error: unknown } | undefined;
  draining.catch((error) => {
    failure = { error };
    fail(error);
  });
  return {
    write: (bytes) =>
      new Promise((resolve, reject) => {
        if (failure) return reject(failure.error);
        fail = reject;
        packer.write(bytes, (error) => error || resolve());
      }),
    end() {
      packer.end();
      return draining;
    },
    stop() {
      packer.destroy();
      return draining.catch(ignore);
    },
  };
}

/** Bytes as one gzip member or zstd frame. */
export async function compressed(bytes: Uint8Array, format: Compression): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  const sink = compressing({ write: (piece) => Promise.resolve(void pieces.push(piece)) }, format);
  if (bytes.length > 0) await sink.write(bytes);
  await sink.end!();
  return concat(pieces);
}
