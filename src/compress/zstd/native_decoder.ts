import { concat } from "../../base/bytes.ts";
import { builtinModule, RUNTIME } from "../../base/runtime.ts";
import type { Zlib, ZlibStream } from "../../sources/node_zlib.ts";
import type { PackedInput } from "../packed_input.ts";
import { ZlibDecoder } from "../zlib_decoder.ts";
import { type FrameDecoder, type FrameHeader, MAX_BLOCK } from "./frame.ts";

/** The parameter `ZSTD_d_windowLogMax`. The window has been checked, so any is allowed here. */
const ANY_WINDOW = { 100: 31 };
/** Output goes to buffers of this size. A block that spans two costs a second trip to the thread pool. */
const BUFFER = 8 * MAX_BLOCK;
/** For a short frame of unknown size, as when each line has its own. */
const SMALL_BUFFER = 16 * 1024;

/**
 * The runtime's own decoder, if it has one. It gets one block at a time, and the checksum by itself,
 * because a write that fails loses its output.
 */
export function nativeDecoder(
  header: FrameHeader,
  hasOneBlock: boolean,
  input: PackedInput,
): FrameDecoder | undefined {
  const stream = builtinModule<Zlib>("node:zlib")?.createZstdDecompress?.({
    chunkSize: Math.min(BUFFER, (header.size ?? (hasOneBlock ? SMALL_BUFFER : BUFFER)) + 64),
    params: ANY_WINDOW,
  });
  if (!stream) return undefined;
  if (RUNTIME === "deno") reportThrownErrors(stream);
  const decoder = new ZlibDecoder(stream, input);
  let isFirst = true;
  async function decode(bytes: Uint8Array): Promise<Uint8Array[]> {
    decoder.write(isFirst ? concat([header.bytes, bytes]) : bytes);
    isFirst = false;
    const pieces = [];
    for (let piece; (piece = await decoder.read());) pieces.push(piece);
    return pieces;
  }
  return {
    decode,
    check: async (checksum) => void await decode(checksum),
    close: () => decoder.close(),
  };
}

/** Deno's decoder throws for damaged data, at times where nothing can catch that and the process ends. */
function reportThrownErrors(stream: ZlibStream): void {
  const handle = (stream as { _handle?: { write?(...values: unknown[]): void } })._handle;
  const write = handle?.write;
  if (!write) return;
  handle.write = (...values) => {
    try {
      write.apply(handle, values);
    } catch (error) {
      stream.destroy(error);
    }
  };
}
