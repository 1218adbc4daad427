import { ignore } from "../../base/waiting.ts";
import { type Checkpoint, checkpointOf, HEAD_BYTES, TAIL_BYTES } from "../../blocks/checkpoint.ts";
import { closedError, notSeekable } from "../../sources/handle.ts";
import { identityOf, nodeModule, type Stats } from "../node.ts";
import { PacedReads } from "../paced_reads.ts";
import { compareSample, readSample } from "../samples.ts";

/** How long a deleted file must stay unchanged before its writer counts as gone. */
const ABANDONED_AFTER_MS = 3000;

/** Closes the file of a follower that was made, and then dropped without being read. */
let closeWhenCollected: FinalizationRegistry<number> | undefined;

// Not a closure in the constructor, which would keep the first file from ever being collected.
const closeDescriptor = (fd: number): void => nodeModule("fs").close(fd, ignore);

/** A file that is held open, so that it stays readable and no other file can get its inode. */
export class HeldFile {
  readonly identity: string;
  /** When it was created. Once it is closed, this tells it from a later file with its inode. */
  readonly birth: bigint;
  /** Set if files that had the path before this one may have gone unread. */
  followsGap = false;
  readonly #fd: number;
  /** Its size and time of change, if it has been deleted, and since when it has had those. */
  #deleted: { state: string; since: number } | undefined;
  readonly #reads: PacedReads;
  #reading: Promise<unknown> | undefined;

  /** Opens a regular file, synchronously. */
  constructor(path: string) {
    const fs = nodeModule("fs");
    // Without O_NONBLOCK, opening a pipe would wait for a writer.
    const fd = this.#fd = fs.openSync(path, fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0));
    try {
      const stats = fs.fstatSync(fd, { bigint: true });
      if (!stats.isFile()) throw notSeekable("it is not a regular file");
      this.identity = identityOf(stats);
      this.birth = stats.birthtimeNs;
    } catch (error) {
      fs.closeSync(fd);
      throw error;
    }
    this.#reads = new PacedReads({ fd }, (target, offset) => this.#readInPool(target, offset));
    closeWhenCollected ??= new FinalizationRegistry(closeDescriptor);
    closeWhenCollected.register(this, fd, this);
  }

  /** The descriptor, while it is open. Later, another file may have the same number. */
  get #openFd(): number {
    if (this.#reads.isClosed) throw closedError();
    return this.#fd;
  }

  /** Its metadata now. */
  stats(): Stats {
    return nodeModule("fs").fstatSync(this.#openFd, { bigint: true });
  }

  /** Its size now. */
  size(): number {
    return nodeModule("fs").fstatSync(this.#openFd).size;
  }

  /** Whether it has been deleted, and earlier calls show that nobody writes to it any more. */
  isAbandoned(): boolean {
    const { nlink, size, mtimeMs } = nodeModule("fs").fstatSync(this.#openFd);
    if (nlink > 0) return false;
    const state = `${size} ${mtimeMs}`;
    if (this.#deleted?.state !== state) this.#deleted = { state, since: performance.now() };
    return performance.now() - this.#deleted.since >= ABANDONED_AFTER_MS;
  }

  /** Reads at a position, and tells how many bytes that was. */
  read(target: Uint8Array, offset: number): Promise<number> {
    return this.#reads.read(target, offset);
  }

  #readInPool(target: Uint8Array, offset: number): Promise<number> {
    const reading = new Promise<number>((resolve, reject) => {
      const done = (error: unknown, length: number) => error ? reject(error) : resolve(length);
      nodeModule("fs").read(this.#openFd, target, 0, target.length, offset, done);
    });
    this.#reading = Promise.allSettled([this.#reading, reading]).then(ignore);
    return reading;
  }

  /** The few bytes `[start, end)`, or as many of them as it has, read synchronously. */
  sample(start: number, end: number): Uint8Array {
    return readSample(this.#openFd, start, end).bytes;
  }

  /** Whether it has these few bytes at an offset. This too reads synchronously. */
  has(offset: number, bytes: Uint8Array): boolean {
    return compareSample(this.#openFd, { offset, bytes }) === "same";
  }

  /** The checkpoint at an offset, from the bytes that it has now. */
  checkpoint(offset: number): Checkpoint {
    const head = this.sample(0, Math.min(offset, HEAD_BYTES));
    const tail = this.sample(Math.max(0, offset - TAIL_BYTES), offset);
    return checkpointOf(offset, head, tail);
  }

  /** Whether a checkpoint was made from the bytes that it has now. */
  fits({ offset, fingerprint }: Checkpoint): boolean {
    return offset <= this.size() && this.checkpoint(offset).fingerprint === fingerprint;
  }

  /** Closes it, after the reads that are under way. It never rejects. */
  async close(): Promise<void> {
    if (this.#reads.isClosed) return;
    this.#reads.isClosed = true;
    closeWhenCollected!.unregister(this);
    await this.#reading;
    await new Promise((resolve) => nodeModule("fs").close(this.#fd, resolve));
  }
}
