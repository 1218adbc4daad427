import { isBytes } from "../../base/bytes.ts";
import { badOption, checkInteger, checkOnlyOptions, wrongType } from "../../base/checks.ts";
import { runThenClose } from "../../base/puller.ts";
import { checkInputOptions } from "../../blocks/config.ts";
import type { Input } from "../../sources/input.ts";
import { openHandle } from "../../sources/open_handle.ts";
import { buildIndex, type CompressedIndexOptions } from "./build_index.ts";
import { decodeIndex, encodeIndex } from "./stored_format.ts";
import { dataOfIndex, type IndexData, sizeOf } from "./stretch.ts";
import { MAX_UNIT } from "./stretch_cutter.ts";

/**
 * The places in a gzip or zstd input where decoding can begin, for `fromCompressed`. It takes any
 * gzip, and zstd of many frames.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { CompressedIndex } from "@chunkwise/core/compress";
 *
 * const packed = new Blob(["a\nb\n"]).stream().pipeThrough(new CompressionStream("gzip"));
 * const stored = (await CompressedIndex.build(packed)).toBytes();
 * assert.equal(CompressedIndex.fromBytes(stored).size, 4);
 * ```
 */
export class CompressedIndex {
  /** The size of the input when it is unpacked. */
  readonly size: number;

  private constructor(data: IndexData) {
    if (!Array.isArray(data?.stretches)) {
      throw new TypeError("Use CompressedIndex.build or CompressedIndex.fromBytes.");
    }
    this.size = sizeOf(data);
    dataOfIndex.set(this, data);
  }

  /** Builds an index in one pass from the front, which also checks all of the input. */
  static async build(input: Input, options?: CompressedIndexOptions): Promise<CompressedIndex> {
    const given = checkOnlyOptions(options, "spacing trailing maxWindowBytes signal onProgress");
    const spacing = checkInteger("spacing", given.spacing, 1) ?? 4 * 1024 * 1024;
    if (spacing > MAX_UNIT) {
      throw badOption(RangeError, "spacing", `must be at most ${MAX_UNIT}, not ${spacing}.`);
    }
    const common = checkInputOptions(given);
    const handle = openHandle(input);
    const data = await runThenClose(
      handle,
      common.signal,
      () => buildIndex(handle, spacing, common),
    );
    return new CompressedIndex(data);
  }

  /** Opens what {@linkcode toBytes} gave. Damage is `bad_format`. */
  static fromBytes(bytes: Uint8Array): CompressedIndex {
    if (!isBytes(bytes)) throw wrongType("bytes", "a Uint8Array", bytes);
    return new CompressedIndex(decodeIndex(new Uint8Array(bytes)));
  }

  /** The index as bytes to store. Every later release opens them. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return encodeIndex(dataOfIndex.get(this)!);
  }
}
