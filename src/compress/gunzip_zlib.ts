import { EMPTY, plainView } from "../base/bytes.ts";
import { ignore } from "../base/waiting.ts";
import type { Feed } from "../sources/handle.ts";

/** The size of a piece of output. Each costs a round trip to the thread pool, so it is large. */
const PIECE = 1 << 18;

/** The part of `node:zlib` that is used here. */
export interface Zlib {
  crc32(bytes: Uint8Array, previous: number): number;
  createInflateRaw(options: { chunkSize: number }): {
    bytesWritten: number;
    on(event: string, listener: (error: Error) => void): void;
    write(bytes: Uint8Array, done: () => void): void;
    read(): Uint8Array | null;
    destroy(): void;
  };
}

/**
 * Inflates with `node:zlib`. The framing is read here, because `createGunzip` stops silently at a
 * zero after a member, and drops its last output when a checksum fails or other data follows.
 * The result is whether other data follows the last member.
 */
export async function* gunzipZlib(
  pull: Feed["next"],
  corrupt: (why: string) => Error,
  zlib: Zlib,
): AsyncGenerator<Uint8Array, boolean> {
  let input = EMPTY;
  let at = 0;
  const refill = async () => {
    at = 0;
    input = await pull() ?? EMPTY;
    return input.length > 0;
  };
  const refillOrFail = async () => {
    if (!await refill()) throw corrupt("cut short");
  };
  // Reads a little-endian number of `width` bytes. It also serves to skip bytes.
  const readNumber = async (width: number) => {
    let value = 0;
    for (let i = 0; i < width; i++) {
      if (at === input.length) await refillOrFail();
      value += input[at++]! * 256 ** i;
    }
    return value;
  };

  for (let isFirst = true, chunkSize = PIECE;; isFirst = false) {
    for (const byte of [0x1f, 0x8b]) {
      if (await readNumber(1) === byte) continue;
      if (isFirst) throw corrupt("not gzip");
      return true;
    }
    const method = await readNumber(1);
    const flags = await readNumber(1);
    if (method !== 8 || flags > 31) throw corrupt(isFirst ? "not gzip" : "a damaged header");
    // Time and system, then the optional extra field, name, comment and header checksum.
    await readNumber(6);
    if (flags & 4) await readNumber(await readNumber(2));
    if (flags & 8) { while (await readNumber(1)); }
    if (flags & 16) { while (await readNumber(1)); }
    if (flags & 2) await readNumber(2);

    const inflater = zlib.createInflateRaw({ chunkSize });
    let crc = 0;
    let size = 0;
    let failure: Error | undefined;
    let wake = ignore;
    let busy: boolean;
    const idle = () => {
      busy = false;
      wake();
    };
    inflater.on("readable", () => wake());
    // workerd may never call back the write that reaches the end.
    inflater.on("end", idle);
    inflater.on("error", (error) => {
      failure = error;
      wake();
    });
    try {
      do {
        if (at === input.length) await refillOrFail();
        const before = inflater.bytesWritten;
        busy = true;
        inflater.write(input.subarray(at), idle);
        for (;;) {
          const piece = inflater.read();
          if (piece) {
            crc = zlib.crc32(piece, crc);
            size += piece.length;
            yield plainView(piece);
          } else if (failure) throw corrupt(failure.message);
          else if (busy) await new Promise<void>((resolve) => wake = resolve);
          else break;
        }
        at += inflater.bytesWritten - before;
        // Only input left over shows that the compressed data has ended.
      } while (at === input.length);
    } finally {
      inflater.destroy();
    }
    if (await readNumber(4) !== crc >>> 0) throw corrupt("wrong checksum");
    if (await readNumber(4) !== size >>> 0) throw corrupt("wrong length");
    // Each inflater allocates a whole piece, which is costly when the members are small.
    chunkSize = Math.min(size + (1 << 14), PIECE);

    while (!input[at]) if (++at >= input.length && !await refill()) return false;
  }
}
