import { EMPTY } from "../base/bytes.ts";
import { checkTrailer, readHeader, skipPadding } from "./gzip_member.ts";
import type { PackedInput } from "./packed_input.ts";
import { ZlibDecoder, type ZlibStream } from "./zlib_decoder.ts";

/** The size of a piece of output. Each costs a round trip to the thread pool, so it is large. */
const PIECE = 1 << 18;

/** The part of `node:zlib` that is used here. */
export interface Zlib {
  crc32(bytes: Uint8Array, previous: number): number;
  createInflateRaw(options: { chunkSize: number }): ZlibStream;
}

/**
 * Inflates with `node:zlib`. The framing is read here, because `createGunzip` stops silently at a
 * zero after a member, and drops its last output when a checksum fails or other data follows.
 * The result is whether other data follows the last member.
 */
export async function* gunzipZlib(
  input: PackedInput,
  zlib: Zlib,
): AsyncGenerator<Uint8Array, boolean> {
  for (let chunkSize = PIECE; await readHeader(input);) {
    const stream = zlib.createInflateRaw({ chunkSize });
    const inflater = new ZlibDecoder(stream, (why) => input.corrupt(why));
    let crc = 0;
    let size = 0;
    try {
      do {
        const before = stream.bytesWritten;
        inflater.write(await input.rest());
        for (let piece; (piece = await inflater.read());) {
          crc = zlib.crc32(piece, crc);
          size += piece.length;
          yield piece;
        }
        input.at += stream.bytesWritten - before;
        // Only input left over shows that the compressed data has ended.
      } while (input.at === input.bytes.length);
    } finally {
      inflater.close();
    }
    await checkTrailer(input, crc, size);
    yield EMPTY;
    if (!await skipPadding(input)) return false;
    // Each inflater allocates a whole piece, which is costly when the members are small.
    chunkSize = Math.min(size + (1 << 14), PIECE);
  }
  return true;
}
