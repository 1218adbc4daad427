// The stored form of a CompressedIndex. docs/formats.md states it, and tests/fixtures/ holds samples.
import { crc32 } from "../../base/crc32.ts";
import { openStoredIndex } from "../../base/stored_index.ts";
import type { IndexData, Stretch } from "./stretch.ts";
import { MAX_STRETCH } from "./stretch_cutter.ts";

const MAGIC = [0x43, 0x57, 0x5a, 0x58];
const FORMATS = ["gzip", "zstd"] as const;
const PREAMBLE = 24;
/** An entry begins with these, of 64 bits each. Then come those of 32 bits, and two lengths. */
const WIDE = ["packedStart", "trailerAt"] as const;
const NARROW = ["packedSize", "sum", "size", "primed", "replaced", "memberSum"] as const;
const ENTRY = 8 * WIDE.length + 4 * (NARROW.length + 2);

export function encodeIndex({ format, packedSize, stretches }: IndexData): Uint8Array<ArrayBuffer> {
  const length = stretches.reduce(
    (sum, { prefix, suffix }) => sum + ENTRY + prefix.length + suffix.length,
    PREAMBLE + 4,
  );
  const bytes = new Uint8Array(length);
  const view = new DataView(bytes.buffer);
  let at = 0;
  const putBytes = (values: ArrayLike<number>) =>
    bytes.set(values, (at += values.length) - values.length);
  const put32 = (value: number) => view.setUint32((at += 4) - 4, value, true);
  const put64 = (value: number) => view.setBigUint64((at += 8) - 8, BigInt(value), true);
  putBytes(MAGIC);
  [1, FORMATS.indexOf(format), stretches.length].forEach(put32);
  put64(packedSize);
  for (const stretch of stretches) {
    const { prefix, suffix } = stretch;
    for (const name of WIDE) put64(stretch[name]);
    for (const name of NARROW) put32(stretch[name]);
    [prefix.length, suffix.length].forEach(put32);
    [prefix, suffix].forEach(putBytes);
  }
  put32(crc32(bytes.subarray(0, at)));
  return bytes;
}

/** The result keeps views of `bytes`. */
export function decodeIndex(bytes: Uint8Array): IndexData {
  const names = { name: "the index of a compressed file", builder: "CompressedIndex.build" };
  return openStoredIndex(bytes, {
    ...names,
    magic: MAGIC,
    preamble: PREAMBLE,
    versions: [1],
    parse,
  });
}

function parse(bytes: Uint8Array, view: DataView): IndexData {
  let at = 8;
  const get32 = () => view.getUint32((at += 4) - 4, true);
  const get64 = () => Number(view.getBigUint64((at += 8) - 8, true));
  const format = FORMATS[get32()];
  const count = get32();
  const packedSize = get64();
  const stretches: Stretch[] = [];
  for (let start = 0, packedEnd = 0; stretches.length < count;) {
    const stretch = { start } as Stretch;
    for (const name of WIDE) stretch[name] = get64();
    for (const name of NARROW) stretch[name] = get32();
    const [prefixSize, suffixSize] = [get32(), get32()];
    stretch.prefix = bytes.subarray(at, at += prefixSize);
    stretch.suffix = bytes.subarray(at, at += suffixSize);
    const fits = stretch.size > 0 && stretch.packedStart >= packedEnd &&
      stretch.replaced <= stretch.packedSize && stretch.trailerAt + 4 <= packedSize &&
      Math.max(stretch.packedSize, stretch.primed + stretch.size) <= MAX_STRETCH;
    packedEnd = stretch.packedStart + stretch.packedSize;
    if (!fits || packedEnd > packedSize) {
      throw new RangeError(`Entry ${stretches.length} is wrong.`);
    }
    start += stretch.size;
    stretches.push(stretch);
  }
  if (!format || at !== bytes.length) throw new RangeError("The format or the length is wrong.");
  return { format, packedSize, stretches };
}
