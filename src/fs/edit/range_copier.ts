import { readBuffer, unitAt } from "../../base/bytes.ts";
import { type Advice, ChunkwiseError } from "../../base/chunkwise_error.ts";
import { ignore } from "../../base/waiting.ts";
import type { InspectedInput } from "../../blocks/inspect.ts";
import type { Block } from "../../scan/block.ts";
import { readFully } from "../../sources/handle.ts";
import { writeAll } from "../node.ts";

const BUFFER_BYTES = 1024 * 1024;
const LF = 0x0a;
const CR = 0x0d;

/** Copies ranges of an input to a file as they are, in large writes and in flat memory. */
export class RangeCopier {
  readonly #inspected: InspectedInput;
  readonly #advice: Advice;
  #fd = -1;
  // One buffer fills while the other is written.
  #buffer = readBuffer(BUFFER_BYTES);
  #spare = readBuffer(BUFFER_BYTES);
  #used = 0;
  #writing: Promise<void> | undefined;
  /** The input's offset after the last byte copied, if that was a CR which an LF would join. */
  #afterCr: number | undefined;

  /** `wayOut` is how the caller's user can keep a CR and an LF from becoming one line end. */
  constructor(inspected: InspectedInput, wayOut: string) {
    this.#inspected = inspected;
    const text = `${wayOut}, or pass \`delimiter: "\\n"\` to make every CR data.`;
    this.#advice = { text, options: { delimiter: ["\n"] } };
  }

  /** Starts on a file. The one before must have been flushed. */
  begin(fd: number): void {
    this.#fd = fd;
    this.#afterCr = undefined;
  }

  /**
   * Copies the bytes `[start, end)`: from `block` if it has them, else from the input. It gives a
   * promise only if there is something to wait for, since it may be called for every other line.
   */
  copy(start: number, end: number, block?: Block): Promise<void> | undefined {
    if (start === end) return undefined;
    const inBlock = block && !block.oversize && start >= block.offset
      ? block.bytes.subarray(start - block.offset, end - block.offset)
      : undefined;
    const bytes = inBlock?.length === end - start ? inBlock : undefined;
    if (!bytes || bytes.length > BUFFER_BYTES - this.#used) {
      return this.#copyInSteps(start, end, bytes);
    }
    this.#buffer.set(bytes, this.#used);
    this.#noteCopied(start, bytes.length);
  }

  /** Writes all that has been copied. */
  async flush(): Promise<void> {
    await this.#send();
    await this.#writing;
  }

  /** Waits for the write that is under way, whatever comes of it. */
  async settle(): Promise<void> {
    await this.#writing?.catch(ignore);
  }

  async #copyInSteps(start: number, end: number, bytes: Uint8Array | undefined): Promise<void> {
    for (let at = start; at < end;) {
      this.#inspected.config.signal?.throwIfAborted();
      if (this.#used === BUFFER_BYTES) await this.#send();
      const room = this.#buffer.subarray(this.#used, Math.min(BUFFER_BYTES, this.#used + end - at));
      if (bytes) room.set(bytes.subarray(at - start, at - start + room.length));
      else await readFully(this.#inspected.handle, room, at);
      this.#noteCopied(at, room.length);
      at += room.length;
    }
  }

  /** Counts in the bytes from `offset` of the input, which have just been put in the buffer. */
  #noteCopied(offset: number, length: number): void {
    const { delimiter, width, bigEndian } = this.#inspected.format;
    const from = this.#used;
    this.#used += length;
    if (delimiter || length < width) return;
    const isSeam = this.#afterCr !== undefined && this.#afterCr !== offset;
    if (isSeam && unitAt(this.#buffer, from, width, bigEndian) === LF) {
      throw new ChunkwiseError(
        "unsupported",
        `The CR before byte ${this.#afterCr} and the LF at byte ${offset} would become one CRLF, ` +
          "and change the lines that they belong to.",
        { offset, advice: this.#advice },
      );
    }
    const endsInCr = unitAt(this.#buffer, this.#used - width, width, bigEndian) === CR;
    this.#afterCr = endsInCr ? offset + length : undefined;
  }

  async #send(): Promise<void> {
    await this.#writing;
    this.#writing = writeAll(this.#fd, this.#buffer.subarray(0, this.#used));
    this.#writing.catch(ignore);
    [this.#buffer, this.#spare, this.#used] = [this.#spare, this.#buffer, 0];
  }
}
