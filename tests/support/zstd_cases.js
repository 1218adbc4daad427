// zstd inputs with what must come of them, on every runtime.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { flipped, log, pack, skippable } from "./packers.js";

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
const BLOCK = 128 * 1024;

/** A block that holds `text` as it is. */
export const rawBlock = (text, isLast) =>
  join([text.length << 3 | isLast, text.length >> 5, text.length >> 13], text);

/** The header of a frame with no size and no checksum, and a window of `2 ** log` bytes. */
export const frameHeader = (log) => join(MAGIC, [0, log - 10 << 3]);

/** A frame of `count` times 128 KiB of one byte, in 4 bytes each. */
export function runFrame(byte, count, log = 17) {
  const blocks = Array.from({ length: count }, (_, i) => [i < count - 1 ? 2 : 3, 0, 16, byte]);
  return join(frameHeader(log), blocks.flat());
}

/** `text` is all that is delivered. `fault` is the code and the cause of the error after it. */
export function zstdCases() {
  const long = log(400_000);
  const short = log(300);
  const zstd = (text, flags = "-3") => pack(`zstd ${flags}`, text);
  const sized = (text) => zstd(text, `--stream-size=${text.length}`);
  const corrupt = (why) => ["corrupt_zstd", why];
  const packed = zstd(long);
  const wholeBlocks = long.subarray(0, long.length - long.length % BLOCK);
  const damaged = Buffer.from(packed).fill(0xff, packed.length - 60, packed.length - 4);
  damaged[damaged.length - 5] = 0;
  const frames = join(zstd(short), zstd(long));
  const padded = join(skippable(9), zstd(short), skippable(0, 15), zstd(long), skippable(70_000));
  return [
    ...["--fast=5", "-1", "-3", "-19", "--ultra -20", "--no-check", "--long=25", "--rsyncable"]
      .map((flags) => [flags, zstd(long, flags), long]),
    ...[1, 31, 255, 256, 300, 70_000].map((
      size,
    ) => [`a declared size of ${size}`, sized(long.subarray(0, size)), long.subarray(0, size)]),
    ["an empty frame", zstd(""), ""],
    ["a tiny frame", zstd("a\n"), "a\n"],
    ["frames", join(zstd("a\nb"), zstd(""), sized("c\n"), packed), join("a\nbc\n", long)],
    ["skippable frames", padded, join(short, long)],
    ["only a skippable frame", skippable(5), ""],
    ["a run of one byte", runFrame(97, 3), "a".repeat(3 * BLOCK)],
    [
      "tiny blocks",
      join(frameHeader(10), rawBlock("a", 0), rawBlock("", 0), rawBlock("b", 1)),
      "ab",
    ],
    ["no input", join(), "", corrupt(/cut short/)],
    ["plain text", short, "", corrupt(/not zstd/)],
    ["half a header", packed.subarray(0, 5), "", corrupt(/cut short/)],
    ["half a last block", packed.subarray(0, -10), wholeBlocks, corrupt(/cut short/)],
    ["no last block", join(frameHeader(10), rawBlock("a\n", 0)), "a\n", corrupt(/cut short/)],
    ["no checksum", packed.subarray(0, -4), long, corrupt(/cut short/)],
    ["half a checksum", packed.subarray(0, -1), long, corrupt(/cut short/)],
    ["half a signature", frames.subarray(0, zstd(short).length + 2), short, corrupt(/cut short/)],
    ["half a skippable frame", padded.subarray(0, -1), join(short, long), corrupt(/cut short/)],
    ["a wrong checksum", flipped(packed, -2), long, corrupt(/checksum/)],
    [
      "a wrong checksum, then more",
      join(flipped(zstd(short), -1), packed),
      short,
      corrupt(/checksum/),
    ],
    ["a damaged last block", damaged, wholeBlocks, corrupt(/./)],
    [
      "a reserved block type",
      join(frameHeader(10), rawBlock("a", 0), [7, 0, 0]),
      "a",
      corrupt(/block/),
    ],
    ["a reserved flag", join(MAGIC, [8, 0], rawBlock("a", 1)), "", corrupt(/header/)],
    ["garbage", join(packed, "garbage"), long, corrupt(/other data/)],
    ["a line end after it", join(zstd(short), "\n"), short, corrupt(/other data/)],
    ["a dictionary", join(MAGIC, [1, 0, 7], rawBlock("a", 1)), "", [
      "unsupported",
      /dictionary.* 7/,
    ]],
    ["a window of 256 MiB", join(zstd(short), runFrame(97, 1, 28)), short, [
      "unsupported",
      /maxWindowBytes/,
    ]],
    ["a window of 2 TiB", runFrame(97, 1, 41), "", ["unsupported", /2 GiB/]],
  ].map(([name, bytes, text, fault]) => ({ name, bytes, text: Buffer.from(text), fault }));
}

/** Checks an outcome: the bytes that came, and the error after them. */
export function checkZstd({ name, text, fault }, output, error) {
  assert.equal(error?.code, fault?.[0], `${name}: ${error?.message}`);
  assert(text.equals(output), `${name}: ${output.length} bytes came, for ${text.length}`);
  if (!fault) return;
  assert.match(error.message, fault[1], name);
  assert.equal(error.offset, text.length, name);
}
