import { node } from "./node.ts";

const LENGTH = 256;

/** A few bytes of a file, as they were. It is checked after every read, so it allocates nothing. */
class Sample {
  offset = 0;
  length = 0;
  readonly #bytes = new Uint8Array(LENGTH);

  /** Remembers the first bytes of those that were read at `offset`. */
  note(offset: number, bytes: Uint8Array): this {
    this.offset = offset;
    this.length = Math.min(bytes.length, LENGTH);
    this.#bytes.set(bytes.subarray(0, LENGTH));
    return this;
  }

  /** Whether these bytes, of which there may be fewer, are the same. */
  agrees(now: Uint8Array, length: number): boolean {
    const bytes = this.#bytes;
    for (let i = 0; i < length; i++) if (now[i] !== bytes[i]) return false;
    return true;
  }
}

/**
 * Tells a file that was written over from one that has only grown. Its times cannot: they change for
 * both. So after each read, a few bytes that were seen before are read again.
 */
export class Witness {
  readonly #fd: number;
  readonly #fs = node("fs");
  readonly #now = new Uint8Array(LENGTH);
  /** The first and last bytes when it was opened, and the first of the latest read. */
  readonly #first: Sample;
  readonly #last: Sample;
  readonly #latest = new Sample();

  constructor(fd: number, size: number) {
    this.#fd = fd;
    const sampleAt = (offset: number): Sample =>
      new Sample().note(offset, this.#now.subarray(0, this.#read(offset, Math.min(size, LENGTH))));
    this.#first = sampleAt(0);
    this.#last = sampleAt(Math.max(0, size - LENGTH));
  }

  /** Whether the file has as many bytes as it claimed. Those in /sys do not. */
  reaches(size: number): boolean {
    return this.#last.offset + this.#last.length === size;
  }

  /** Whether the bytes just read belong with the earlier ones. Truncation is not its concern. */
  confirms(offset: number, bytes: Uint8Array): boolean {
    const same = this.#holds(this.#first) && this.#holds(this.#last) && this.#holds(this.#latest);
    this.#latest.note(offset, bytes);
    return same;
  }

  #holds(sample: Sample): boolean {
    return sample.agrees(this.#now, this.#read(sample.offset, sample.length));
  }

  /** Synchronous: these pages were just in use, and a trip to the thread pool costs far more. */
  #read(offset: number, length: number): number {
    return length && this.#fs.readSync(this.#fd, this.#now, 0, length, offset);
  }
}
