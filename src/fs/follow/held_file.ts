import { ignore } from "../../base/waiting.ts";
import { closedError, notSeekable } from "../../sources/handle.ts";
import { node } from "../node.ts";
import { compare, identityOf, sampleOf } from "../samples.ts";

/** Closes the file of a follower that was made, and then dropped without being read. */
let forgotten: FinalizationRegistry<number> | undefined;

/** A file that is held open, so that it stays readable and no other file can get its inode. */
export class Descriptor {
  readonly identity: string;
  readonly #fd: number;
  #reading: Promise<unknown> | undefined;
  #closed = false;

  /** Opens a regular file, at once. */
  constructor(path: string) {
    const fs = node("fs");
    // Without O_NONBLOCK, opening a pipe would wait for a writer.
    const fd = this.#fd = fs.openSync(path, fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0));
    try {
      const stats = fs.fstatSync(fd, { bigint: true });
      if (!stats.isFile()) throw notSeekable("it is not a regular file");
      this.identity = identityOf(stats);
    } catch (error) {
      fs.closeSync(fd);
      throw error;
    }
    forgotten ??= new FinalizationRegistry((fd) => node("fs").close(fd, ignore));
    forgotten.register(this, fd, this);
  }

  /** The number may belong to another file once this one is closed. */
  get #open(): number {
    if (this.#closed) throw closedError();
    return this.#fd;
  }

  /** Its size now. */
  size(): number {
    return node("fs").fstatSync(this.#open).size;
  }

  /** Reads at a position, and tells how many bytes that was. */
  read(target: Uint8Array, offset: number): Promise<number> {
    const reading = new Promise<number>((resolve, reject) => {
      const done = (error: unknown, length: number) => error ? reject(error) : resolve(length);
      node("fs").read(this.#open, target, 0, target.length, offset, done);
    });
    this.#reading = Promise.allSettled([this.#reading, reading]).then(ignore);
    return reading;
  }

  /** The few bytes `[start, end)`, or as many of them as it has, without a trip to a thread. */
  sample(start: number, end: number): Uint8Array {
    return sampleOf(this.#open, start, end).bytes;
  }

  /** Whether it has these few bytes at an offset, likewise. */
  has(offset: number, bytes: Uint8Array): boolean {
    return compare(this.#open, { offset, bytes }) === "same";
  }

  /** Closes it, after the reads that are under way. It never rejects. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    forgotten!.unregister(this);
    await this.#reading;
    await new Promise((resolve) => node("fs").close(this.#fd, resolve));
  }
}
