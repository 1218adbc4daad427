// Samples are a few bytes of an open file, kept to notice later that it has changed. They are read
// synchronously: a trip to the thread pool would cost far more than the read.
import { EMPTY } from "../base/bytes.ts";
import { nodeModule } from "./node.ts";

function readAt(fd: number, target: Uint8Array, offset: number): Uint8Array {
  let at = 0;
  for (let length = 1; length > 0 && at < target.length; at += length) {
    length = nodeModule("fs").readSync(fd, target, at, target.length - at, offset + at);
  }
  return target.subarray(0, at);
}

/** The few bytes `[offset, end)`, or as many of them as the file has. */
export function readSample(fd: number, offset: number, end: number): Sample {
  return { offset, bytes: readAt(fd, new Uint8Array(end - offset), offset) };
}

/** A few bytes of a file, as they were. */
export interface Sample {
  offset: number;
  bytes: Uint8Array;
}

/** Reused, because some readers compare after every read. */
let scratch = EMPTY;

/** Compares a sample with the file as it is now. It is `cut` if the file ends before its end. */
export function compareSample(fd: number, { offset, bytes }: Sample): "same" | "cut" | "changed" {
  if (scratch.length < bytes.length) scratch = new Uint8Array(bytes.length);
  const found = readAt(fd, scratch.subarray(0, bytes.length), offset);
  const differs = nodeModule("buffer").Buffer.compare(bytes.subarray(0, found.length), found);
  return differs ? "changed" : found.length < bytes.length ? "cut" : "same";
}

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
