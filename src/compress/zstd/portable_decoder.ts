// Decodes with the package fzstd, where the runtime has no decoder.
import { EMPTY, unitAt } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { loadDependency } from "../dependency.ts";
import type { PackedInput } from "../packed_input.ts";
import { type FrameDecoder, type FrameHeader, MAGIC, MAX_BLOCK, windowOf } from "./frame.ts";
import { Xxh64 } from "./xxh64.ts";

/** The part of fzstd that is used here. */
interface Fzstd {
  Decompress: new (onData: (bytes: Uint8Array) => void) => {
    push(bytes: Uint8Array): void;
    s: FrameState;
  };
}

/** The private state of fzstd: the window, its length, and the distances of the latest matches. */
type FrameState = { w: Uint8Array; e: number; o: Int32Array };

/** fzstd silently misreads a reference that goes further back than this. */
const MAX_DISTANCE = 64 * 1024 * 1024;

let fzstd: Fzstd | undefined;

/** A decoder for one frame. */
export async function portableDecoder(
  header: FrameHeader,
  input: PackedInput,
): Promise<FrameDecoder> {
  // @ts-ignore: someone who imports this file by URL has no types for the package.
  fzstd ??= await loadDependency<Fzstd>("fzstd", "Reading zstd here", () => import("fzstd"));
  // No reference goes back past the start of its frame, so any window is safe up to that size.
  const maxSize = header.window < MAX_DISTANCE ? Infinity : MAX_DISTANCE;
  if ((header.size ?? 0) > maxSize) throw windowTooLarge(input.unpacked);
  const hash = header.hasChecksum ? new Xxh64() : undefined;
  const history = new History(Math.min(header.window, MAX_DISTANCE));
  let output = EMPTY;
  let size = 0;
  // fzstd moves its whole window after each block, which for short blocks or a large window takes most
  // of the time. So it is lent the history for each block, and afterwards gets only that block to move.
  const decoder = new fzstd.Decompress((piece) => decoder.s.w = output = piece);
  decoder.push(plainHeader(Math.min(header.window, MAX_BLOCK)));
  return {
    decode(block) {
      decoder.s.w = history.bytes;
      decoder.s.e = history.bytes.length;
      const before = { ...decoder.s, o: decoder.s.o.slice() };
      output = EMPTY;
      try {
        decoder.push(block.slice());
        // Only the first window of a frame can use a dictionary. Past that, a checksum is enough.
        if ((!hash || size <= header.window) && output.includes(0)) checkMatches(block, before);
      } catch (error) {
        throw input.corrupt((error as Error).message);
      }
      history.add(output);
      hash?.add(output);
      if ((size += output.length) > maxSize) throw windowTooLarge(input.unpacked);
      return [output];
    },
    check(checksum) {
      if (hash!.lowBits() !== unitAt(checksum, 0, 4, false)) throw input.corrupt("wrong checksum");
    },
    close() {},
  };
}

/**
 * fzstd gives NULs for a match that begins before its window. This decodes the block again, slowly,
 * to tell those from real ones. fzstd reads `e` before each match that begins in an earlier block.
 */
function checkMatches(block: Uint8Array, state: FrameState): void {
  const decoder = new fzstd!.Decompress((piece) => decoder.s.w = piece);
  const checksFirstByte = new Proxy(EMPTY, {
    get(_, index: string) {
      if (+index < 0) throw new Error("a reference to data before the frame, such as a dictionary");
      decoder.s.w = state.w;
    },
  });
  const get = () => (decoder.s.w = state.o[0]! > state.e ? checksFirstByte : state.w, state.e);
  decoder.s = Object.defineProperty({ ...state }, "e", { get });
  decoder.push(block);
}

/** The output so far, as far back as the window goes. Its memory grows with it. */
class History {
  bytes = EMPTY;
  #buffer = EMPTY;
  readonly #window: number;

  constructor(window: number) {
    this.#window = window;
  }

  add(piece: Uint8Array): void {
    let { length } = this.bytes;
    if (length + piece.length > this.#buffer.length) {
      const kept = this.bytes.subarray(Math.max(0, length - this.#window));
      length = kept.length;
      // The last buffer has a quarter of the window to spare. Each before it is a quarter of the next.
      let size = 1.25 * this.#window + MAX_BLOCK;
      while (size / 4 > length + piece.length) size /= 4;
      if (Math.floor(size) > this.#buffer.length) this.#buffer = new Uint8Array(size);
      this.#buffer.set(kept);
    }
    this.#buffer.set(piece, length);
    this.bytes = this.#buffer.subarray(0, length + piece.length);
  }
}

/** A header that declares only a window, and four empty blocks: fzstd does not begin on under 18 bytes. */
function plainHeader(window: number): Uint8Array {
  let byte = 0;
  while (windowOf(byte) < window) byte++;
  return Uint8Array.of(...MAGIC, 0, byte, ...new Uint8Array(12));
}

function windowTooLarge(offset: number): ChunkwiseError {
  const what =
    "This runtime has no zstd decoder, and the portable one cannot read more than 64 MiB " +
    "of a frame that was packed with --long or --ultra.";
  const wayOut = "Use Deno, Bun or Node 22.15 or later, or pack it again without that flag.";
  return new ChunkwiseError("unsupported", `${what} ${wayOut}`, { offset });
}
