import { builtinModule } from "./runtime.ts";

interface Zlib {
  crc32?(bytes: Uint8Array, previous: number): number;
}

/** From this many bytes on, `node:zlib` is worth loading: its CRC-32 is ten times as fast. */
const NATIVE_FROM = 4096;

let table: Int32Array | undefined;
let zlib: Zlib | undefined;

/** Entry `256 * n + byte` is the effect of that byte when `n` more bytes follow it. */
function makeTable(): Int32Array {
  return Int32Array.from({ length: 8 * 256 }, (_, entry) => {
    let crc = entry & 0xff;
    for (let bits = 8 + 8 * (entry >> 8); bits > 0; bits--) {
      crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
    }
    return crc;
  });
}

/** The CRC-32 of gzip and PNG. Pass an earlier result as `previous` to continue it. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  if (bytes.length >= NATIVE_FROM && (zlib ??= builtinModule<Zlib>("node:zlib") ?? {}).crc32) {
    return zlib.crc32(bytes, previous);
  }
  const steps = table ??= makeTable();
  let crc = ~previous;
  let i = 0;
  // Eight bytes at a time, since the processor can run these eight look-ups in parallel.
  for (; i + 8 <= bytes.length; i += 8) {
    crc = steps[0x700 + (bytes[i]! ^ crc & 0xff)]! ^
      steps[0x600 + (bytes[i + 1]! ^ crc >>> 8 & 0xff)]! ^
      steps[0x500 + (bytes[i + 2]! ^ crc >>> 16 & 0xff)]! ^
      steps[0x400 + (bytes[i + 3]! ^ crc >>> 24)]! ^
      steps[0x300 + bytes[i + 4]!]! ^ steps[0x200 + bytes[i + 5]!]! ^
      steps[0x100 + bytes[i + 6]!]! ^ steps[bytes[i + 7]!]!;
  }
  for (; i < bytes.length; i++) crc = steps[(crc ^ bytes[i]!) & 0xff]! ^ (crc >>> 8);
  return ~crc >>> 0;
}
