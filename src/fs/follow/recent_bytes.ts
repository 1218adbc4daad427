import { concat, readBuffer } from "../../base/bytes.ts";
import { crc32 } from "../../base/crc32.ts";
import { type Checkpoint, checkpointOf, HEAD_BYTES, TAIL_BYTES } from "../../blocks/checkpoint.ts";
import { type Block, spanStart } from "../../scan/block.ts";
import type { HeldFile } from "./held_file.ts";
import { checkpointsAt } from "./many_checkpoints.ts";

const READ_BYTES = 256 * 1024;

/**
 * The first and the latest bytes that were read from a file. Checkpoints are made from these, not
 * from the file, which may have been written over by then; and they show when it has been.
 */
export class RecentBytes {
  /** The first bytes, as far as a checkpoint covers them. */
  head: Uint8Array;
  /** The offset after the latest byte. */
  end: number;
  readonly #file: HeldFile;
  readonly #keep: number;
  /** Holds the `#length` bytes before `end`: the latest chunk, and `#keep` bytes before it. */
  #window: Uint8Array;
  #length: number;

  /** Starts at `end`, with the bytes that the file has before it now. */
  constructor(file: HeldFile, end: number, keep: number) {
    this.#file = file;
    this.#keep = keep;
    this.end = end;
    this.head = file.sample(0, Math.min(end, HEAD_BYTES));
    this.#length = Math.min(end, keep);
    this.#window = file.sample(end - this.#length, end);
  }

  /** Whether the file still has the bytes that it had. */
  isIntact(): boolean {
    const length = Math.min(this.#length, this.#keep);
    const latest = this.#window.subarray(this.#length - length, this.#length);
    return latest.length === length && this.#file.has(this.end - length, latest) &&
      this.#file.has(0, this.head);
  }

  /** The bytes from an offset to `end`, until the next read; `undefined` if not all are kept. */
  since(offset: number): Uint8Array | undefined {
    const at = offset - this.end + this.#length;
    const isKept = at >= 0 && this.#length <= this.#window.length;
    return isKept ? this.#window.subarray(at, this.#length) : undefined;
  }

  /**
   * The next bytes, perhaps none, until the next call; `undefined` if the file is not intact.
   * `usable` tells how many of the bytes found to take. The others are read again next time.
   */
  async read(usable: (found: Uint8Array) => number): Promise<Uint8Array | undefined> {
    if (this.#window.length < this.#length) return undefined;
    const kept = Math.min(this.#length, this.#keep);
    const latest = this.#window.subarray(this.#length - kept, this.#length);
    if (this.#window.length < kept + READ_BYTES) {
      this.#window = readBuffer(this.#keep + READ_BYTES);
    }
    this.#window.set(latest);
    this.#length = kept;
    const room = this.#window.subarray(kept, kept + READ_BYTES);
    const found = room.subarray(0, await this.#file.read(room, this.end));
    const chunk = found.subarray(0, usable(found));
    // Only a check after the read shows that the chunk continues what came before.
    if (!this.isIntact()) return undefined;
    if (this.end < HEAD_BYTES) {
      this.head = concat([this.head, chunk.subarray(0, HEAD_BYTES - this.end)]);
    }
    this.end += chunk.length;
    this.#length += chunk.length;
    return chunk;
  }

  /** The checkpoint at an offset in the latest chunk, or shortly before it. */
  checkpoint(offset: number): Checkpoint {
    const at = offset - this.end + this.#length;
    const last = this.#window.subarray(at - Math.min(offset, TAIL_BYTES), at);
    return checkpointOf(offset, this.head.subarray(0, offset), last);
  }

  /** The checkpoint after each record of a block that ends in the latest chunk. */
  checkpointsAfter(block: Block): Checkpoint[] {
    const ends = new Array<number>(block.count);
    for (let i = 0; i < ends.length; i++) ends[i] = spanStart(block, i + 1);
    // One by one is quicker for few or long lines, and the first KiB has sums of other lengths.
    if (
      ends.length < 16 || block.start < HEAD_BYTES ||
      block.end - block.start > 2 * TAIL_BYTES * ends.length
    ) {
      return ends.map((end) => this.checkpoint(end));
    }
    const indexOf = (offset: number): number => offset - this.end + this.#length;
    const bytes = this.#window.subarray(indexOf(ends[0]! - TAIL_BYTES), indexOf(block.end));
    return checkpointsAt(ends, crc32(this.head), bytes);
  }
}
