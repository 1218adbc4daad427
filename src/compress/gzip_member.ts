// What stands around the deflate data of a gzip member (RFC 1952).
import { EMPTY, unitAt } from "../base/bytes.ts";
import { crc32 } from "../base/crc32.ts";
import type { PackedInput, Pieces } from "./packed_input.ts";

/** Reads and checks all members. `inflate` reads the data of one, and is told the size of the last. */
export async function* readMembers(
  input: PackedInput,
  inflate: (lastSize: number) => AsyncIterable<Uint8Array>,
): Pieces {
  for (let lastSize = Infinity; await readHeader(input);) {
    let crc = 0;
    let size = 0;
    for await (const piece of inflate(lastSize)) {
      crc = crc32(piece, crc);
      size += piece.length;
      yield piece;
    }
    await checkTrailer(input, crc, size);
    yield EMPTY;
    if (!await skipPadding(input)) return false;
    lastSize = size;
  }
  return true;
}

/** Reads a member's header. The result is `false` if other data follows an earlier member instead. */
export async function readHeader(input: PackedInput): Promise<boolean> {
  const isFirst = input.offset === 0;
  for (const byte of [0x1f, 0x8b]) {
    if (await input.number(1) === byte) continue;
    if (isFirst) throw input.corrupt("not gzip");
    return false;
  }
  const method = await input.number(1);
  const flags = await input.number(1);
  if (method !== 8 || flags > 31) throw input.corrupt(isFirst ? "not gzip" : "a damaged header");
  let crc = flags & 2 && crc32(Uint8Array.of(0x1f, 0x8b, method, flags));
  const field = async (length: number): Promise<Uint8Array> => {
    const bytes = new Uint8Array(length);
    await input.read(length, bytes);
    if (flags & 2) crc = crc32(bytes, crc);
    return bytes;
  };
  // Time and system, then the optional extra field, name, comment and header checksum.
  await field(6);
  if (flags & 4) await field(unitAt(await field(2), 0, 2, false));
  if (flags & 8) { while ((await field(1))[0]); }
  if (flags & 16) { while ((await field(1))[0]); }
  if (flags & 2 && await input.number(2) !== crc % 65536) throw input.corrupt("a damaged header");
  return true;
}

/** Checks a member's trailer against the CRC-32 and size of its output. */
export async function checkTrailer(input: PackedInput, crc: number, size: number): Promise<void> {
  if (await input.number(4) !== crc >>> 0) throw input.corrupt("wrong checksum");
  if (await input.number(4) !== size >>> 0) throw input.corrupt("wrong length");
}

/** Passes the zeros that may follow a member, and tells whether the input goes on after them. */
export async function skipPadding(input: PackedInput): Promise<boolean> {
  while (await input.hasMore()) {
    while (input.bytes[input.at] === 0) input.at++;
    if (input.at < input.bytes.length) return true;
  }
  return false;
}
