import { codeOf } from "./explain.ts";
import { Buffer, fs, isDeno, process, tty } from "./node.ts";
import type { ProgressBar } from "./progress_bar.ts";

const CAPACITY = 1024 * 1024;

/** Whether a text may hold bytes that were not valid UTF-8, which the library keeps as lone surrogates. */
export function hasRawBytes(text: string): boolean {
  return !(text as unknown as { isWellFormed(): boolean }).isWellFormed();
}

/** A text as UTF-8, with each byte that was not valid as it was in the input. */
export function toBytes(text: string): Uint8Array {
  if (!hasRawBytes(text)) return Buffer.from(text);
  const bytes = Buffer.allocUnsafe(Buffer.byteLength(text));
  let length = 0;
  let from = 0;
  for (const { index } of text.matchAll(/[\udc80-\udcff]/gu)) {
    if (index > from) length += bytes.write(text.slice(from, index), length);
    bytes[length++] = text.charCodeAt(index) - 0xdc00;
    from = index + 1;
  }
  if (from < text.length) length += bytes.write(text.slice(from), length);
  return bytes.subarray(0, length);
}

/** What a command prints to. */
export interface Printer {
  write(data: string | Uint8Array): Promise<void>;
}

/**
 * Standard output. Text goes out at once if nothing is being written, and otherwise gathers in a
 * second buffer: a slow input is not held up, and a fast one makes few, large writes.
 */
export class Output implements Printer {
  readonly #bar: ProgressBar;
  readonly #onError: (error: unknown) => void;
  #filling = Buffer.allocUnsafe(CAPACITY);
  #spare = Buffer.allocUnsafe(CAPACITY);
  #length = 0;
  #writing: Promise<void> | undefined;
  /** The stream is slower than the descriptor, but knows how to write text to a Windows console. */
  #viaStream = tty.isatty(1);

  /** `onError` has to end the process: after an error, nothing that waits here goes on. */
  constructor(bar: ProgressBar, onError: (error: unknown) => void) {
    this.#bar = bar;
    this.#onError = onError;
  }

  /** Writes bytes, or text as UTF-8. It waits while both buffers are full. */
  async write(data: string | Uint8Array): Promise<void> {
    if (typeof data === "string" && (3 * data.length > CAPACITY || hasRawBytes(data))) {
      data = toBytes(data);
    }
    // A UTF-16 code unit takes three bytes at most.
    const most = typeof data === "string" ? 3 * data.length : data.length;
    while (this.#writing && this.#length + most > CAPACITY) await this.#writing;
    if (typeof data === "string") this.#length += this.#filling.write(data, this.#length);
    else if (most > CAPACITY) return await this.#start(data);
    else {
      this.#filling.set(data, this.#length);
      this.#length += most;
    }
    if (!this.#writing) this.#next();
  }

  /** Waits until everything has been written. */
  async flush(): Promise<void> {
    while (this.#writing) await this.#writing;
  }

  #next(): void {
    this.#writing = undefined;
    if (this.#length === 0) return;
    const bytes = this.#filling.subarray(0, this.#length);
    [this.#filling, this.#spare, this.#length] = [this.#spare, this.#filling, 0];
    this.#start(bytes);
  }

  #start(bytes: Uint8Array): Promise<void> {
    this.#bar.beforeOutput();
    return this.#writing = this.#send(bytes).then(() => {
      this.#bar.afterOutput(bytes.at(-1) === 0x0a);
      this.#next();
    }, (error) => new Promise(() => this.#onError(error)));
  }

  async #send(bytes: Uint8Array): Promise<void> {
    while (bytes.length > 0 && !this.#viaStream) {
      try {
        bytes = bytes.subarray(await toDescriptor(bytes));
      } catch (error) {
        // Another process has made the pipe non-blocking. Only the stream can wait for such a one.
        // Deno cannot, and does not tell how much it wrote first: trying again would repeat that.
        if (codeOf(error) !== "EAGAIN" || isDeno) throw error;
        this.#viaStream = true;
      }
    }
    if (bytes.length > 0) await toStream(bytes);
  }
}

function toDescriptor(bytes: Uint8Array): Promise<number> {
  return new Promise((resolve, reject) => {
    fs.write(1, bytes, 0, bytes.length, null, (error, n) => error ? reject(error) : resolve(n));
  });
}

function toStream(bytes: Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    const { stdout } = process;
    stdout.once("error", reject).write(bytes, (error) => {
      if (error) return reject(error);
      stdout.off("error", reject);
      resolve();
    });
  });
}
