import { builtinModule } from "./runtime.ts";

interface Zlib {
  crc32?(bytes: Uint8Array, previous: number): number;
}

/** From this many bytes on, `node:zlib` is worth loading: its CRC-32 is ten times as fast. */
const NATIVE_FROM = 4096;

let table: Int32Array | undefined;
let zlib: Zlib | undefined;

/** Entry `256 * n + byte` is the effect of that byte when `n` more bytes follow it, up to seven. */
export function crcTable(): Int32Array {
  if (table) return table;
  table = new Int32Array(8 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
    table[byte] = crc;
  }
  for (let i = 256; i < table.length; i++) {
    table[i] = table[table[i - 256]! & 0xff]! ^ table[i - 256]! >>> 8;
  }
  return table;
}

/** The register after eight bytes, as two little-endian words. These look-ups run in parallel. */
export function crcOfEight(steps: Int32Array, crc: number, low: number, high: number): number {
  const rest = steps[0x300 + (high & 0xff)]! ^ steps[0x200 + (high >>> 8 & 0xff)]! ^
    steps[0x100 + (high >>> 16 & 0xff)]! ^ steps[high >>> 24]!;
  low ^= crc;
  // In this order, the fewest steps wait for the register.
  return (rest ^ steps[0x700 + (low & 0xff)]! ^ steps[0x400 + (low >>> 24)]!) ^
    (steps[0x600 + (low >>> 8 & 0xff)]! ^ steps[0x500 + (low >>> 16 & 0xff)]!);
}

/** The CRC-32 of gzip and PNG. Pass an earlier result as `previous` to continue it. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  if (bytes.length >= NATIVE_FROM && (zlib ??= builtinModule<Zlib>("node:zlib") ?? {}).crc32) {
    // That of Deno 2.2 is signed.
    return zlib.crc32(bytes, previous) >>> 0;
  }
  const steps = crcTable();
  let crc = ~previous;
  let i = 0;
  for (const view = new DataView(bytes.buffer, bytes.byteOffset); i + 8 <= bytes.length; i += 8) {
    crc = crcOfEight(steps, crc, view.getInt32(i, true), view.getInt32(i + 4, true));
  }
  for (; i < bytes.length; i++) crc = steps[(crc ^ bytes[i]!) & 0xff]! ^ (crc >>> 8);
  return ~crc >>> 0;
}
