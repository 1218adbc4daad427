import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { ignore } from "../base/waiting.ts";
import { closedError, type Feed, type Handle } from "../sources/handle.ts";
import { FIRST_READ } from "../sources/range_feed.ts";
import { type NodeFile, nodeModule } from "./node.ts";
import { PacedReads } from "./paced_reads.ts";
import { isPath } from "./paths.ts";
import { OverwriteDetector } from "./samples.ts";

const isPlainFileHandle = (file: NodeFile): boolean =>
  file.constructor?.name === "FileHandle" && !Object.hasOwn(file, "read");

/** A handle on a file, as large as it was when it was opened. */
export class LocalFileHandle implements Handle {
  readonly whyNotSeekable = "it is a pipe, a device or a file that does not know its size";
  total: number | undefined;
  readonly #source: string | URL | NodeFile;
  #opening: Promise<NodeFile> | undefined;
  #file: NodeFile | undefined;
  #overwrites: OverwriteDetector | undefined;
  /** Unless the caller's file has a `read` of its own, which must then be used. */
  #reads: PacedReads | undefined;
  #isRegular = false;
  /** Whether the pending call may never return, as on a pipe that nobody writes to. */
  #blocked = false;
  #closing: Promise<void> | undefined;

  /** Given a path, it opens and closes the file. Given an open file, it leaves that open. */
  constructor(source: string | URL | NodeFile) {
    this.#source = source;
  }

  get isQuick(): boolean {
    return this.#reads?.areQuick ?? false;
  }

  /** The open file. */
  file(): Promise<NodeFile> {
    if (this.#closing) return Promise.reject(closedError());
    return this.#opening ??= this.#open();
  }

  async #open(): Promise<NodeFile> {
    const source = this.#source;
    const { promises } = nodeModule("fs");
    if (isPath(source)) {
      this.#blocked = (await promises.stat(source).catch(ignore))?.isFIFO() ?? false;
      if (this.#closing) throw closedError();
    }
    const file = this.#file = isPath(source) ? await promises.open(source, "r") : source;
    this.#blocked = false;
    const stats = await file.stat();
    this.#isRegular = stats.isFile();
    if (this.#isRegular && stats.size > 0) {
      const overwrites = new OverwriteDetector(file.fd, stats.size);
      // Files in /sys overstate their size, and are streamed. A changed size means truncation.
      if (overwrites.hasFullSize(stats.size) || (await file.stat()).size !== stats.size) {
        this.#overwrites = overwrites;
        if (isPath(source) || isPlainFileHandle(file)) {
          this.#reads = new PacedReads(file, this.#readInPool);
        }
        this.total = stats.size;
      }
    }
    return file;
  }

  async size(): Promise<number | undefined> {
    const file = await this.file();
    if (this.total !== undefined || !this.#isRegular) return this.total;
    // Files in /proc report size 0 too, and so does a log just before its first line.
    const { bytesRead } = await file.read(new Uint8Array(1), 0, 1, 0);
    return this.total = bytesRead === 0 ? 0 : undefined;
  }

  async readInto(target: Uint8Array, offset: number): Promise<number> {
    if (this.#closing) throw closedError();
    const bytesRead = await (this.#reads?.read(target, offset) ?? this.#readInPool(target, offset));
    if (this.#closing) throw closedError();
    if (this.#overwrites!.checkRead(offset, target.subarray(0, bytesRead))) return bytesRead;
    const what = `The file was written over while it was being read, at byte ${offset}.`;
    throw new ChunkwiseError("source_changed", `${what} Read it again.`, { offset });
  }

  readonly #readInPool = async (target: Uint8Array, offset: number): Promise<number> =>
    (await this.#file!.read(target, 0, target.length, offset)).bytesRead;

  async stream(): Promise<Feed | undefined> {
    await this.file();
    if (this.total !== undefined) return undefined;
    const buffer = new Uint8Array(FIRST_READ);
    let position = 0;
    return {
      next: async () => {
        const file = await this.file();
        this.#blocked = !this.#isRegular;
        const { bytesRead } = await file
          .read(buffer, 0, buffer.length, this.#isRegular ? position : null)
          .finally(() => this.#blocked = false);
        position += bytesRead;
        return bytesRead > 0 ? buffer.subarray(0, bytesRead) : undefined;
      },
      close: () => Promise.resolve(),
    };
  }

  close(): Promise<void> {
    if (this.#reads) this.#reads.isClosed = true;
    this.#closing ??= (async () => {
      await this.#opening?.catch(ignore);
      if (isPath(this.#source)) await this.#file?.close();
    })().catch(ignore);
    return this.#blocked ? Promise.resolve() : this.#closing;
  }
}
