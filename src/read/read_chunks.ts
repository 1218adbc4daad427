import { concat, EMPTY } from "../base/bytes.ts";
import { checkChoice, checkInteger, checkOptions } from "../base/checks.ts";
import { shortRemainder } from "../base/chunkwise_error.ts";
import { checkInputOptions, checkRange, INPUT_OPTIONS } from "../blocks/config.ts";
import type { InputOptions } from "../blocks/options.ts";
import { RawFeed } from "../blocks/raw_feed.ts";
import { SCAN_WINDOW } from "../scan/block.ts";
import type { Input } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import type { ReadyValues } from "../streams/cursor.ts";
import { createRecords, type Records } from "../streams/records.ts";

/** The options of {@linkcode readChunks}. */
export interface ChunkOptions extends InputOptions {
  /** The exact number of bytes in each chunk. Without it, chunks come as they arrive. */
  size?: number | undefined;
  /** What becomes of a last chunk that is short of `size`. The default is `"keep"`. */
  remainder?: "keep" | "drop" | "error" | undefined;
  /** The first byte to read. */
  start?: number | undefined;
  /** The byte after the last one to read. */
  end?: number | undefined;
}

/**
 * Reads an input as chunks of bytes: as they arrive, or of one exact size.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readChunks } from "@chunkwise/core";
 *
 * const chunks = readChunks(Uint8Array.of(1, 2, 3), { size: 2 });
 * assert.deepEqual(await chunks.toArray(), [Uint8Array.of(1, 2), Uint8Array.of(3)]);
 * ```
 */
export function readChunks(input: Input, options?: ChunkOptions): Records<Uint8Array> {
  const given = checkOptions(options, `${INPUT_OPTIONS} size remainder start end copy`);
  const size = checkInteger("size", given.size, 1);
  const remainder = checkChoice("remainder", given.remainder, ["keep", "drop", "error"]);
  const { start, end } = checkRange(given);
  const common = checkInputOptions(given);
  const feed = new RawFeed(openHandle(input), common, start, end);
  const chunker = size === undefined ? undefined : new Chunker(size);
  let offset = start;
  let rest: Uint8Array | undefined = EMPTY;

  function batchOf(values: Uint8Array[]): ReadyValues<Uint8Array> {
    const first = offset;
    const length = values[0]?.length ?? 0;
    offset += values.length * length;
    return { values, span: (i, edge) => first + (i + edge) * length };
  }
  async function next(): Promise<ReadyValues<Uint8Array> | undefined> {
    if (rest?.length === 0) rest = await feed.next();
    if (rest) {
      // Small pieces are cut 64 KiB at a time, or one chunk would become a million arrays at once.
      const part = chunker && size! < 1024 ? rest.subarray(0, SCAN_WINDOW) : rest;
      rest = rest.subarray(part.length);
      return batchOf(chunker ? chunker.push(part) : [part.slice()]);
    }
    if (!chunker?.held || remainder === "drop") return undefined;
    if (remainder === "keep") return batchOf([chunker.flush()]);
    const what = `${chunker.held} of the ${size} bytes of the chunk at byte ${offset}`;
    throw shortRemainder(what, offset);
  }
  return createRecords({ next, close: (reason) => feed.close(reason) }, common.signal);
}

/** Cuts chunks into pieces of one size. The pieces are copies. */
class Chunker {
  /** The number of bytes that wait for the rest of their piece. */
  held = 0;
  readonly #size: number;
  #parts: Uint8Array[] = [];

  constructor(size: number) {
    this.#size = size;
  }

  /** The pieces that this chunk completes. */
  push(chunk: Uint8Array): Uint8Array[] {
    const size = this.#size;
    const total = this.held + chunk.length;
    const used = Math.max(0, chunk.length - total % size);
    const pieces: Uint8Array[] = [];
    if (total >= size) {
      const { buffer, length } = concat([...this.#parts.splice(0), chunk.subarray(0, used)]);
      for (let at = 0; at < length; at += size) pieces.push(new Uint8Array(buffer, at, size));
    }
    if (used < chunk.length) this.#parts.push(chunk.slice(used));
    this.held = total % size;
    return pieces;
  }

  /** The bytes that are held, as a short last piece. */
  flush(): Uint8Array {
    this.held = 0;
    return concat(this.#parts.splice(0));
  }
}
