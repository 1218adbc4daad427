import { readMembers } from "./gzip_member.ts";
import type { PackedInput, Pieces } from "./packed_input.ts";
import { ZlibDecoder, type ZlibStream } from "./zlib_decoder.ts";

/** The size of a piece of output. Each costs a round trip to the thread pool, so it is large. */
const PIECE = 1 << 18;

/** The part of `node:zlib` that is used here. One that has no `crc32` is too old. */
export interface Zlib {
  crc32?: unknown;
  createInflateRaw(options: { chunkSize: number }): ZlibStream;
}

/**
 * Inflates with `node:zlib`. The framing is not left to `createGunzip`, which stops silently at a
 * zero after a member, and drops its last output when a checksum fails or other data follows.
 */
export function gunzipZlib(input: PackedInput, zlib: Zlib): Pieces {
  return readMembers(input, async function* (lastSize) {
    // Each inflater allocates a whole piece, which is costly when the members are small.
    const stream = zlib.createInflateRaw({ chunkSize: Math.min(lastSize + (1 << 14), PIECE) });
    const inflater = new ZlibDecoder(stream, (why) => input.corrupt(why));
    try {
      do {
        const before = stream.bytesWritten;
        inflater.write(await input.rest());
        for (let piece; (piece = await inflater.read());) yield piece;
        input.at += stream.bytesWritten - before;
        // Only input left over shows that the compressed data has ended.
      } while (input.at === input.bytes.length);
    } finally {
      inflater.close();
    }
  });
}
