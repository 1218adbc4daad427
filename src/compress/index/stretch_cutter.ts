import { EMPTY } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { crc32 } from "../../base/crc32.ts";
import { sleep } from "../../base/waiting.ts";
import type { Feed } from "../../sources/handle.ts";
import { PackedInput } from "../packed_input.ts";
import type { Compression } from "../signatures.ts";
import type { Stretch } from "./stretch.ts";

/** The most unpacked bytes between two places where decoding can begin, and the largest `spacing`. */
export const MAX_UNIT = 64 * 1024 * 1024;
/** The most bytes in a stretch, packed or unpacked. Each is held whole while it is read. */
export const MAX_STRETCH = 3 * MAX_UNIT;
/** Every reader looks at the first bytes of its input, so the first stretch is kept short. */
const FIRST_SPACING = 64 * 1024;
/** The event loop gets a turn this often: one chunk of input may be seconds of work. */
const TURN_MS = 50;

/** What turns a stretch from the middle of a gzip member into a whole member. */
export type Wrapping = Pick<Stretch, "prefix" | "primed" | "suffix" | "replaced">;

const UNWRAPPED: Wrapping = { prefix: EMPTY, primed: 0, suffix: EMPTY, replaced: 0 };

/** Compressed input that is cut into stretches as it is read. */
export class StretchCutter extends PackedInput {
  readonly stretches: Stretch[] = [];
  readonly #spacing: number;
  readonly #signal: AbortSignal | undefined;
  #turnEnds = performance.now() + TURN_MS;
  /** Where the current stretch begins. */
  #packedStart = 0;
  #start = 0;
  /** The CRC-32 of its bytes up to index `#summed` of the latest chunk. */
  #sum = 0;
  #summed = 0;

  constructor(pull: Feed["next"], format: Compression, spacing: number, signal?: AbortSignal) {
    super(() => {
      this.#addToSum(this.bytes.length);
      this.#summed = 0;
      return pull();
    }, format);
    this.#spacing = spacing;
    this.#signal = signal;
  }

  /** To be awaited after each step of decoding. */
  pause(): Promise<void> | undefined {
    if (performance.now() < this.#turnEnds) return undefined;
    this.#turnEnds = performance.now() + TURN_MS;
    return sleep(0, this.#signal);
  }

  #addToSum(end: number): void {
    this.#sum = crc32(this.bytes.subarray(this.#summed, end), this.#sum);
    this.#summed = end;
  }

  /** Whether the current stretch is long enough to end at the next place where it can. */
  get isDue(): boolean {
    const spacing = this.#start > 0 ? this.#spacing : Math.min(this.#spacing, FIRST_SPACING);
    return this.unpacked - this.#start >= spacing || this.offset - this.#packedStart >= MAX_UNIT;
  }

  /** Ends the current stretch before the first unread byte. */
  cut(wrapping = UNWRAPPED): void {
    this.#addToSum(this.at);
    const packedSize = this.offset - this.#packedStart;
    const size = this.unpacked - this.#start;
    if (size > 0) {
      if (packedSize > MAX_STRETCH) throw this.tooLarge("padding");
      if (size + wrapping.primed > MAX_STRETCH) throw this.tooLarge("a deflate block");
      const place = { packedStart: this.#packedStart, packedSize, start: this.#start, size };
      this.stretches.push({ ...place, sum: this.#sum, ...wrapping, trailerAt: 0, memberSum: 0 });
    }
    this.#packedStart = this.offset;
    this.#start = this.unpacked;
    this.#sum = 0;
  }

  /** The error for a `unit` of the format that is longer than {@linkcode MAX_UNIT}. */
  tooLarge(unit: string): ChunkwiseError {
    const what = `Cannot seek in this input: it has ${unit} of over 64 MiB, and ` +
      "decoding cannot begin inside that.";
    const wayOut = this.format === "zstd"
      ? "Pack it again in many frames: `zstd -dc FILE | split -b 4M --filter='zstd -c' > NEW.zst`."
      : "Pack it again: `gzip -dc FILE | gzip > NEW.gz`.";
    return new ChunkwiseError("not_seekable", `${what} ${wayOut}`, { offset: this.#start });
  }
}
