// Makes the checkpoints of many lines in a row. They are those of `checkpointOf`, which would sum 256
// bytes for each line. Here each byte is summed once, and no string is made that is not kept.
import { crcOfEight, crcTable } from "../../base/crc32.ts";
import { type Checkpoint, TAIL_BYTES } from "../../blocks/checkpoint.ts";

/** The hexadecimal digits of 16 bits, as the four bytes of a little-endian word. */
function hexWord(bits: number): number {
  const nibbles = bits >>> 12 & 15 | bits & 0xf00 | (bits & 0xf0) << 12 | (bits & 15) << 24;
  return nibbles + 0x30303030 + Math.imul(nibbles + 0x06060606 >>> 4 & 0x01010101, 39) | 0;
}

/** The characters of four such words. */
function textOf(a: number, b: number, c: number, d: number): string {
  // deno-fmt-ignore
  return String.fromCharCode(
    a & 255, a >>> 8 & 255, a >>> 16 & 255, a >>> 24, b & 255, b >>> 8 & 255, b >>> 16 & 255, b >>> 24,
    c & 255, c >>> 8 & 255, c >>> 16 & 255, c >>> 24, d & 255, d >>> 8 & 255, d >>> 16 & 255, d >>> 24,
  );
}

let pastTail: Int32Array | undefined;
let spareRegisters = new Int32Array(0);

/** Entry `256 * n + byte` is what that byte of a register has become after `TAIL_BYTES` zeros. */
function pastTailTable(steps: Int32Array): Int32Array {
  return Int32Array.from({ length: 4 * 256 }, (_, entry) => {
    let crc = (entry & 0xff) << 8 * (entry >> 8);
    for (let i = 0; i < TAIL_BYTES; i += 8) crc = crcOfEight(steps, crc, 0, 0);
    return crc;
  });
}

/** The CRC-32 of the `TAIL_BYTES` before each of `ends`. `bytes` begin with the first of those. */
function tailSums(ends: number[], bytes: Uint8Array, steps: Int32Array): Int32Array {
  const past = pastTail ??= pastTailTable(steps);
  if (spareRegisters.length <= bytes.length >> 3) {
    spareRegisters = new Int32Array(2 + (bytes.length >> 2));
  }
  const registers = spareRegisters;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const sums = new Int32Array(ends.length);
  // A CRC is linear. So that of a stretch follows from the registers at its two ends, which are
  // a few steps from those that one pass leaves at every eighth byte.
  for (let at = 0, crc = 0; at + 8 <= bytes.length; at += 8) {
    crc = crcOfEight(steps, crc, view.getInt32(at, true), view.getInt32(at + 4, true));
    registers[(at >> 3) + 1] = crc;
  }
  for (let i = 0; i < ends.length; i++) {
    const start = ends[i]! - ends[0]! | 0;
    let before = registers[start >> 3]!;
    let after = registers[start + TAIL_BYTES >> 3]!;
    for (let at = start & ~7; at < start; at++) {
      before = steps[(before ^ bytes[at]!) & 0xff]! ^ before >>> 8;
      after = steps[(after ^ bytes[at + TAIL_BYTES]!) & 0xff]! ^ after >>> 8;
    }
    before = ~before;
    sums[i] = ~after ^ past[before & 0xff]! ^ past[0x100 + (before >>> 8 & 0xff)]! ^
      past[0x200 + (before >>> 16 & 0xff)]! ^ past[0x300 + (before >>> 24)]!;
  }
  return sums;
}

/**
 * The checkpoints at rising offsets, all past the first KiB, whose CRC-32 is `headSum`. `bytes` run
 * from `TAIL_BYTES` before the first offset to the last.
 */
export function checkpointsAt(offsets: number[], headSum: number, bytes: Uint8Array): Checkpoint[] {
  const steps = crcTable();
  const sums = tailSums(offsets, bytes, steps);
  const [headLow, headHigh] = [hexWord(headSum >>> 16), hexWord(headSum)];
  const head = textOf(headLow, headHigh, 0, 0).slice(0, 8);
  let thousands = -1;
  let crcOfThousands = 0;
  const checkpoints = new Array<Checkpoint>(offsets.length);
  for (let i = 0; i < offsets.length; i++) {
    const offset = offsets[i]!;
    const sum = sums[i]!;
    if (thousands !== (thousands = Math.floor(offset / 1000))) {
      crcOfThousands = crcOfDigits(thousands, steps);
    }
    const units = offset - 1000 * thousands | 0;
    const low = hexWord(sum >>> 16);
    const high = hexWord(sum);
    // The checksum goes on with the last three digits of the offset, a colon, and the two sums.
    const digits = 0x3a303030 + (units / 100 | 0) + ((units / 10 | 0) % 10 << 8) +
      (units % 10 << 16);
    let crc = crcOfEight(steps, 0, 0, digits ^ crcOfThousands);
    crc = ~crcOfEight(steps, crcOfEight(steps, crc, headLow, headHigh), low, high);
    const fingerprint = head + textOf(low, high, hexWord(crc >>> 16), hexWord(crc));
    checkpoints[i] = { version: 1, offset, fingerprint };
  }
  return checkpoints;
}

/** The register after the decimal digits of a number. */
function crcOfDigits(number: number, steps: Int32Array): number {
  const crc = number < 10 ? -1 : crcOfDigits(Math.floor(number / 10), steps);
  return steps[(crc ^ 48 + number % 10) & 0xff]! ^ crc >>> 8;
}
