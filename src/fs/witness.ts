import { hasAt } from "../base/bytes.ts";
import { node } from "./node.ts";

const LENGTH = 256;

interface Sample {
  offset: number;
  bytes: Uint8Array;
}

/**
 * Tells a file that was written over from one that has only grown. Its times cannot: they change for
 * both. So after each read, a few bytes that were seen before are read again.
 */
export class Witness {
  readonly #fd: number;
  /** The first and last bytes when it was opened, and the edges of the latest read. */
  readonly #ends: Sample[];
  #edges: Sample[] = [];

  constructor(fd: number, size: number) {
    this.#fd = fd;
    this.#ends = [0, Math.max(0, size - LENGTH)].map((offset) => (
      { offset, bytes: this.#sample(offset, Math.min(size, LENGTH)) }
    ));
  }

  /** Whether the file has as many bytes as it claimed. Those in /sys do not. */
  reaches(size: number): boolean {
    const { offset, bytes } = this.#ends[1]!;
    return offset + bytes.length === size;
  }

  /** Whether the bytes just read belong with the earlier ones. Truncation is not its concern. */
  confirms(offset: number, bytes: Uint8Array): boolean {
    const same = [...this.#ends, ...this.#edges].every((seen) =>
      hasAt(seen.bytes, 0, this.#sample(seen.offset, seen.bytes.length))
    );
    this.#edges = [0, Math.max(0, bytes.length - LENGTH)].map((at) => (
      { offset: offset + at, bytes: bytes.slice(at, at + LENGTH) }
    ));
    return same;
  }

  /** Synchronous: these pages were just in use, and a trip to the thread pool costs far more. */
  #sample(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, node("fs").readSync(this.#fd, bytes, 0, length, offset));
  }
}
