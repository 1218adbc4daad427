import { EMPTY, plain } from "../base/bytes.ts";
import { crc32 } from "../base/crc32.ts";
import { ignore } from "../base/waiting.ts";
import type { Corrupt } from "./gunzip.ts";
import type { Feed } from "./handle.ts";

/** The part of `node:zlib` that is used here. */
export interface Zlib {
  crc32?: typeof crc32;
  createInflateRaw(options: { chunkSize: number }): {
    bytesWritten: number;
    on(event: string, listener: (error: Error) => void): void;
    write(bytes: Uint8Array, done: () => void): void;
    read(): Uint8Array | null;
    destroy(): void;
  };
}

/** Inflates with `node:zlib`. */
export async function* gunzipZlib(
  feed: Feed,
  corrupt: Corrupt,
  zlib: Zlib,
): AsyncGenerator<Uint8Array, void> {
  const checksum = zlib.crc32 ?? crc32;
  let input = EMPTY;
  let at = 0;
  const refill = async () => {
    at = 0;
    input = await feed.next() ?? EMPTY;
    return input.length > 0;
  };
  const need = async () => {
    if (!await refill()) throw corrupt("it is cut short");
  };
  const number = async (width: number) => {
    let value = 0;
    for (let i = 0; i < width; i++) {
      if (at === input.length) await need();
      value += input[at++]! * 256 ** i;
    }
    return value;
  };

  for (let first = true;; first = false) {
    for (const byte of [0x1f, 0x8b, 8]) {
      if (await number(1) !== byte) throw corrupt(first ? "it is not gzip" : "other data follows");
    }
    const flags = await number(1);
    await number(6);
    if (flags & 4) await number(await number(2));
    if (flags & 8) { while (await number(1)); }
    if (flags & 16) { while (await number(1)); }
    if (flags & 2) await number(2);

    const inflater = zlib.createInflateRaw({ chunkSize: 1 << 18 });
    let crc = 0;
    let size = 0;
    let failure: Error | undefined;
    let wake = ignore;
    inflater.on("readable", () => wake());
    inflater.on("error", (error) => {
      failure = error;
      wake();
    });
    try {
      do {
        if (at === input.length) await need();
        const before = inflater.bytesWritten;
        let busy = true;
        inflater.write(input.subarray(at), () => {
          busy = false;
          wake();
        });
        for (;;) {
          const piece = inflater.read();
          if (piece) {
            crc = checksum(piece, crc);
            size += piece.length;
            yield plain(piece);
          } else if (failure) throw corrupt(failure.message);
          else if (busy) await new Promise<void>((resolve) => wake = resolve);
          else break;
        }
        at += inflater.bytesWritten - before;
      } while (at === input.length);
    } finally {
      inflater.destroy();
    }
    if (await number(4) !== crc >>> 0) throw corrupt("its checksum is wrong");
    if (await number(4) !== size >>> 0) throw corrupt("its length is wrong");

    while (!input[at]) if (++at >= input.length && !await refill()) return;
  }
}
