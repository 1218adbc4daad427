import { builtin } from "./builtin.ts";

interface Zlib {
  crc32?(bytes: Uint8Array, previous: number): number;
}

/** From this length on, the runtime's own routine is worth loading. It is ten times as fast. */
const NATIVE_FROM = 4096;

let table: Int32Array | undefined;
let zlib: Zlib | undefined;

function makeTable(): Int32Array {
  return Int32Array.from({ length: 256 }, (_, crc) => {
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
    return crc;
  });
}

/** The CRC-32 of gzip and PNG. Pass an earlier result as `previous` to continue it. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  if (bytes.length >= NATIVE_FROM && (zlib ??= builtin<Zlib>("node:zlib") ?? {}).crc32) {
    return zlib.crc32(bytes, previous);
  }
  const steps = table ??= makeTable();
  let crc = ~previous;
  for (let i = 0; i < bytes.length; i++) crc = steps[(crc ^ bytes[i]!) & 0xff]! ^ (crc >>> 8);
  return ~crc >>> 0;
}
