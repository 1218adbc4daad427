import { checkOptions, requireInteger } from "../base/checks.ts";
import { runThenClose } from "../base/puller.ts";
import {
  type Checkpoint,
  HEAD_BYTES,
  readCheckpoint,
  readCompressedCheckpoint,
} from "../blocks/checkpoint.ts";
import { checkInputOptions } from "../blocks/config.ts";
import type { InputOptions } from "../blocks/options.ts";
import { compressionOf, refuseCompressed } from "../compress/signatures.ts";
import { readRange, requireSize } from "../sources/handle.ts";
import type { SeekableInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";

/** The options of {@linkcode checkpointAt}. */
export interface CheckpointOptions {
  /** What the reader is given as `decompress`. `false` takes compressed bytes as they are. */
  decompress?: InputOptions["decompress"];
  /** Stops the reading. The error is `signal.reason`. */
  signal?: AbortSignal | undefined;
}

/**
 * Makes a checkpoint for the `resume` option. `offset` is where the next record starts: the `end`
 * that `withOffsets()` gave for the last record that was dealt with. Compressed input is not unpacked
 * for this.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { checkpointAt, readLines } from "@chunkwise/core";
 *
 * const saved = JSON.stringify(await checkpointAt(new Blob(["a\nb\n"]), 4));
 * const grown = new Blob(["a\nb\nc\n"]);
 * assert.deepEqual(await readLines(grown, { resume: JSON.parse(saved) }).toArray(), ["c"]);
 * ```
 */
export async function checkpointAt(
  input: SeekableInput,
  offset: number,
  options?: CheckpointOptions,
): Promise<Checkpoint> {
  requireInteger("offset", offset, 0);
  const { decompress, signal } = checkInputOptions(checkOptions(options, "decompress signal"));
  const handle = openHandle(input);
  return await runThenClose(handle, signal, async () => {
    const size = await requireSize(handle);
    if (decompress) return readCompressedCheckpoint(handle, offset);
    if (decompress !== false) {
      // Other binary formats pass: the checkpoint may be for a reader of bytes.
      const head = await readRange(handle, 0, Math.min(size, HEAD_BYTES));
      if (compressionOf(head, true)) return readCompressedCheckpoint(handle, offset);
      refuseCompressed(head);
    }
    if (offset <= size) return readCheckpoint(handle, offset);
    throw new RangeError(
      `\`offset\` ${offset} is past the end of the input, which has ${size} bytes. If a reader ` +
        "gave that offset, the input has been truncated or replaced since.",
    );
  });
}
