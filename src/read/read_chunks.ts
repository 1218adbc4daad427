import { EMPTY } from "../base/bytes.ts";
import { checkBoolean, checkChoice, checkInteger, checkOptions } from "../base/checks.ts";
import { shortRemainder } from "../base/chunkwise_error.ts";
import { checkInputOptions, checkRange, INPUT_OPTIONS } from "../blocks/config.ts";
import type { InputOptions } from "../blocks/options.ts";
import { RawFeed } from "../blocks/raw_feed.ts";
import { SCAN_WINDOW } from "../scan/block.ts";
import type { Input } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import type { Place, ReadyValues } from "../streams/cursor.ts";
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
  /** Gives each chunk its own buffer, to keep or transfer. Only a `size` under 4 KiB needs this. */
  copy?: boolean | undefined;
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
  const copy = checkBoolean("copy", given.copy) ?? false;
  const feed = new RawFeed(openHandle(input), common, start, end);
  const chunker = size === undefined ? undefined : new Chunker(size, copy || size >= 4096);
  let offset = start;
  let passed = 0;
  let rest: Uint8Array | undefined = EMPTY;

  function batchOf(values: Uint8Array[]): ReadyValues<Uint8Array> {
    const first = offset;
    const length = values[0]?.length ?? 0;
    offset += values.length * length;
    const before = passed;
    passed += values.length;
    const place = (i: number): Place => (
      { start: first + i * length, end: first + (i + 1) * length, linesBefore: before + i }
    );
    return { values, place };
  }
  async function next(): Promise<ReadyValues<Uint8Array> | undefined> {
    if (rest?.length === 0) rest = await feed.next();
    if (rest) {
      // Small pieces are cut 64 KiB at a time, or one chunk would become a million arrays at once.
      const part = chunker && size! < 1024 ? rest.subarray(0, SCAN_WINDOW) : rest;
      rest = rest.subarray(part.length);
      return batchOf(chunker ? chunker.push(part) : [part.slice()]);
    }
    if (!chunker?.held || remainder === "drop") {
      if (feed.faultAtEnd) throw feed.faultAtEnd;
      return undefined;
    }
    if (remainder === "keep") return batchOf([chunker.flush()]);
    const what = `${chunker.held} of the ${size} bytes of the chunk at byte ${offset}`;
    throw shortRemainder(what, offset);
  }
  return createRecords({ next, close: (reason) => feed.close(reason) }, common.signal);
}

/** A piece of up to this size gets all its room at once. Pages that are never written cost nothing. */
const FIRST_ROOM = 16 * 1024 * 1024;

/** Cuts chunks into pieces of one size. The pieces are copies. */
class Chunker {
  /** The number of bytes that wait for the rest of their piece. */
  held = 0;
  readonly #size: number;
  readonly #ownBuffers: boolean;
  /** Those bytes, and room for more. It doubles up to the size, which the input may never reach. */
  #piece = EMPTY;

  /** Without `ownBuffers`, the pieces of one chunk share a buffer, which is far faster for small ones. */
  constructor(size: number, ownBuffers: boolean) {
    this.#size = size;
    this.#ownBuffers = ownBuffers;
  }

  /** The pieces that this chunk completes. */
  push(chunk: Uint8Array): Uint8Array[] {
    const size = this.#size;
    const pieces: Uint8Array[] = [];
    let at = this.held > 0 ? Math.min(size - this.held, chunk.length) : 0;
    this.#hold(chunk.subarray(0, at));
    if (this.held === size) pieces.push(this.flush());
    const end = chunk.length - (chunk.length - at) % size;
    const shared = this.#ownBuffers || end === at ? undefined : chunk.slice(0, end).buffer;
    for (; at < end; at += size) {
      pieces.push(shared ? new Uint8Array(shared, at, size) : chunk.slice(at, at + size));
    }
    this.#hold(chunk.subarray(end));
    return pieces;
  }

  #hold(bytes: Uint8Array): void {
    const needed = this.held + bytes.length;
    if (needed > this.#piece.length) {
      const piece = new Uint8Array(Math.min(this.#size, Math.max(2 * needed, FIRST_ROOM)));
      piece.set(this.#piece.subarray(0, this.held));
      this.#piece = piece;
    }
    this.#piece.set(bytes, this.held);
    this.held = needed;
  }

  /** The bytes that are held, as a piece. */
  flush(): Uint8Array {
    const piece = this.held === this.#piece.length ? this.#piece : this.#piece.slice(0, this.held);
    this.#piece = EMPTY;
    this.held = 0;
    return piece;
  }
}
