// What stands around the deflate data of a gzip member (RFC 1952).
import type { PackedInput } from "./packed_input.ts";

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
  // Time and system, then the optional extra field, name, comment and header checksum.
  await input.read(6);
  if (flags & 4) await input.read(await input.number(2));
  if (flags & 8) { while (await input.number(1)); }
  if (flags & 16) { while (await input.number(1)); }
  if (flags & 2) await input.read(2);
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
