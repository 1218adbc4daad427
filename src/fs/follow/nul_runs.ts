import { concat } from "../../base/bytes.ts";
import type { Config } from "../../blocks/config.ts";
import { recogniseFormat } from "../../blocks/format.ts";
import { encodingFor } from "../../text/labels.ts";
import { RECOGNITION_BYTES } from "../../text/recognise.ts";
import { nodeModule } from "../node.ts";
import type { HeldFile } from "./held_file.ts";

/** Fewer NULs at the front are no hole: UTF-32BE text may begin with three. */
const SHORTEST_HOLE = 4;
/** How long NULs that other bytes follow may take to be filled in, before they count as data. */
const FILL_MS = 1000;
const SCAN_BYTES = 1024 * 1024;
const SAMPLE_BYTES = 64 * 1024;

const isNotNul = (byte: number): boolean => byte !== 0;

/** Whether bytes, which begin at the start of their buffer, are all NUL. */
function isAllNul(bytes: Uint8Array): boolean {
  const words = new Int32Array(bytes.buffer, 0, bytes.length >> 2);
  for (let i = 0; i < words.length; i++) if (words[i] !== 0) return false;
  return !bytes.subarray(4 * words.length).some(isNotNul);
}

/**
 * Tells which NULs of a file are not text.
 *
 * - At the front they are a hole: after a truncation, a writer without O_APPEND goes on at its old
 *   offset. Like a BOM, the hole is a part of the first span but of no value.
 * - At the end they are not written yet: NFS shows the new size before the new bytes, and some
 *   writers reserve space.
 * - Between other bytes they may be either, so they get some time to be filled in.
 *
 * If the delimiter holds a NUL, they are all text.
 */
export class NulRuns {
  /** The encoding of text after a hole, which hides the BOM. */
  readonly encodingAfterHole: string;
  readonly #file: HeldFile;
  readonly #config: Config;
  readonly #areText: boolean;
  /** NULs before this offset have had their time. */
  #settled = 0;
  /** Where the bytes ended that followed the NULs being waited for, and when that was seen. */
  #waiting = { end: 0, since: 0 };
  /** The size of the file when its end was last searched for bytes other than NUL. */
  #searched = 0;

  constructor(file: HeldFile, config: Config, encodingAfterHole: string) {
    this.encodingAfterHole = encodingAfterHole;
    this.#file = file;
    this.#config = config;
    this.#areText = (config.delimiter as string | undefined)?.includes("\0") ?? false;
  }

  /** Where the hole at the front ends, at most at `to`. The first `from` bytes are known to be in it. */
  async holeEnd(from: number, to: number): Promise<number> {
    if (this.#areText || !this.#hasHole()) return from;
    const buffer = new Uint8Array(Math.min(SCAN_BYTES, to - from));
    let end = from;
    while (end < to) {
      const bytes = buffer.subarray(0, await this.#file.read(buffer, end));
      const found = isAllNul(bytes) ? -1 : bytes.findIndex(isNotNul);
      end += found < 0 ? bytes.length : found;
      if (found >= 0 || bytes.length === 0) break;
    }
    end = Math.min(end, to);
    return Math.max(from, end - end % encodingFor(this.encodingAfterHole).width);
  }

  /** The size of the file without the NULs at its end. */
  writtenSize(): number {
    const size = this.#file.size();
    if (this.#areText) return size;
    const end = this.#lastByteEnd(0, size);
    if (end === size) return size;
    const width = this.#unitWidth();
    return Math.min(size, Math.ceil(end / width) * width);
  }

  /** How many bytes of a chunk, read at `offset`, come before NULs that may yet be filled in. */
  writtenLength(chunk: Uint8Array, offset: number): number {
    if (this.#areText) return chunk.length;
    // On V8, the `indexOf` of a `Buffer` is many times as fast as that of a `Uint8Array`.
    const first = nodeModule("buffer").Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length)
      .indexOf(0, Math.max(0, this.#settled - offset));
    if (first < 0) return chunk.length;
    const width = this.#unitWidth();
    // In UTF-16 and UTF-32, only a code unit that is all NULs counts.
    for (
      let at = first + (width - (offset + first) % width) % width;
      at < chunk.length;
      at += width
    ) {
      let nuls = 0;
      while (nuls < width && !chunk[at + nuls]) nuls++;
      if (nuls === width) return at;
    }
    return chunk.length;
  }

  /**
   * Whether other bytes follow the NULs at `offset`. Calls that say so for long enough make
   * `writtenLength` pass them. Unless it is `thorough`, it does not search a long run twice.
   */
  areFollowed(offset: number, thorough: boolean): boolean {
    if (this.#areText) return false;
    const now = performance.now();
    if (this.#waiting.end <= offset || this.#waiting.end <= this.#settled) {
      const size = this.#file.size();
      const end = this.#lastByteEnd(Math.max(offset, thorough ? 0 : this.#searched), size) ||
        this.#lastByteEnd(offset, Math.min(size, offset + SAMPLE_BYTES));
      this.#searched = size;
      this.#waiting = { end, since: now };
    } else if (now - this.#waiting.since >= FILL_MS) this.#settled = this.#waiting.end;
    return this.#waiting.end > offset;
  }

  /** The offset after the last byte in `[start, end)` that is not NUL, or 0. */
  #lastByteEnd(start: number, end: number): number {
    for (let to = end; to > start; to -= SAMPLE_BYTES) {
      const from = Math.max(start, to - SAMPLE_BYTES);
      const bytes = this.#file.sample(from, to);
      if (!isAllNul(bytes)) return from + bytes.findLastIndex(isNotNul) + 1;
    }
    return 0;
  }

  #hasHole(): boolean {
    return this.#file.has(0, new Uint8Array(SHORTEST_HOLE));
  }

  /** The bytes in a code unit, as far as the file shows that yet. */
  #unitWidth(): number {
    if (this.#hasHole()) return encodingFor(this.encodingAfterHole).width;
    const head = this.#file.sample(0, RECOGNITION_BYTES);
    // An odd run of NULs after a line would look like the end of a UTF-16 line and half a unit.
    const isOddRun = head.length % 2 === 1 && head.at(-1) === 0 && head.at(-2) === 0;
    return recogniseFormat(isOddRun ? concat([head, Uint8Array.of(0)]) : head, true, this.#config)!
      .width;
  }
}
