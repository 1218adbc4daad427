import { EMPTY } from "../base/bytes.ts";
import { compareSample, readSample, type Sample } from "./samples.ts";

const SAMPLE_BYTES = 256;

/**
 * Tells a file that was written over from one that has only grown. Timestamps cannot: they change
 * for both. So after each read, a few bytes that were seen before are read again.
 */
export class OverwriteDetector {
  readonly #fd: number;
  /** The first and last bytes when it was opened, and the first of the latest read. */
  readonly #samples: [first: Sample, last: Sample, latest: Sample];

  /** Reused: each new buffer would make the next collection of garbage wake another thread. */
  readonly #latest = new Uint8Array(SAMPLE_BYTES);

  constructor(fd: number, size: number) {
    const length = Math.min(size, SAMPLE_BYTES);
    const latest = { offset: 0, bytes: EMPTY };
    this.#fd = fd;
    this.#samples = [readSample(fd, 0, length), readSample(fd, size - length, size), latest];
  }

  /** Whether the file has as many bytes as it claimed. Those in /sys do not. */
  hasFullSize(size: number): boolean {
    const { offset, bytes } = this.#samples[1];
    return offset + bytes.length === size;
  }

  /** Whether the bytes just read belong with the earlier ones. It does not check for truncation. */
  checkRead(offset: number, bytes: Uint8Array): boolean {
    const same = this.#samples.every((sample) => compareSample(this.#fd, sample) !== "changed");
    const first = bytes.subarray(0, SAMPLE_BYTES);
    this.#latest.set(first);
    this.#samples[2] = { offset, bytes: this.#latest.subarray(0, first.length) };
    return same;
  }
}
