import { fromUrl, type Input, type Progress, readChunks, type SeekableSource } from "../../mod.ts";
import { fromFile } from "../fs/mod.ts";
import { bomOf, FRONT } from "./first_bytes.ts";
import { isUrl } from "./operand_names.ts";
import { Buffer, type File, fs, tty, urls } from "./node.ts";
import type { Reading } from "./common_flags.ts";
import { takeStandardInput } from "./standard_input.ts";

/** What an operand names: a file, a URL or standard input. */
export class Source {
  readonly operand: string;
  /** The options to read it with. */
  readonly options: Reading["options"];
  /** Its bytes, to be read once from the front. */
  input!: Input;
  /** The same of a regular file or a URL, which may yet prove unable to seek. */
  seekable: SeekableSource | undefined;
  /** The path of a regular file. */
  path: string | undefined;
  /** Its first bytes: of a regular file from the start, and otherwise as far as they were read. */
  front: Uint8Array = new Uint8Array(0);
  /** Its size, or failing that the bytes read so far. */
  size = 0;
  readonly #appendOnly: boolean;
  #file: File | undefined;
  /** The size that a server gave. */
  #total: number | undefined;

  constructor(operand: string, reading: Reading, show: (progress: Progress) => void) {
    this.operand = operand;
    this.#appendOnly = reading.appendOnly;
    const isTyped = operand === "-" && tty.isatty(0);
    this.options = {
      ...reading.options,
      onProgress: ({ bytesRead, totalBytes = this.#total }) => {
        this.size = totalBytes ?? bytesRead;
        if (!isTyped) show({ bytesRead, totalBytes });
      },
    };
  }

  /** What to print before line 1. */
  get bom(): string {
    return bomOf(this.front, this.options);
  }

  async open(): Promise<void> {
    const { operand } = this;
    if (operand === "-") {
      const stdin = takeStandardInput();
      if (typeof stdin === "string") await this.#openPath(stdin);
      else this.input = this.#watch(stdin);
    } else if (!isUrl(operand)) await this.#openPath(operand);
    else if (/^file:/i.test(operand)) await this.#openPath(urls.fileURLToPath(operand));
    else {
      this.seekable = fromUrl(operand, { appendOnly: this.#appendOnly });
      const onProgress = ({ totalBytes }: Progress) => this.#total = totalBytes;
      this.input = this.#watch(readChunks(this.seekable, { onProgress }));
    }
  }

  /** Reads the first bytes of a seekable input, unless they are known. */
  async readFront(): Promise<void> {
    if (this.front.length > 0 || !this.seekable) return;
    this.front = Buffer.concat(await readChunks(this.seekable, { end: FRONT }).toArray());
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }

  async #openPath(path: string): Promise<void> {
    const stats = await fs.promises.stat(path);
    if (stats.isDirectory()) throw new Error("Is a directory.");
    if (!stats.isFile()) {
      this.input = this.#watch(readChunks(fromFile(path)));
      return;
    }
    // One descriptor for all passes, so that they read one file even if it is rotated meanwhile.
    this.#file = await fs.promises.open(path, "r");
    this.input = this.seekable = fromFile(this.#file);
    this.path = path;
    await this.readFront();
  }

  async *#watch(chunks: AsyncIterable<Uint8Array> | Uint8Array[]): AsyncIterable<Uint8Array> {
    let seen = 0;
    for await (const chunk of chunks) {
      if (seen < FRONT) {
        this.front = Buffer.concat([this.front.subarray(0, seen), chunk.subarray(0, FRONT - seen)]);
      }
      seen += chunk.length;
      yield chunk;
    }
  }
}
