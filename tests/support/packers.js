// The real tools that compress, and text for them to work on.
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathOf } from "./needs.js";
import { random } from "./random.js";

/** The output of a command such as "zstd -19" for these bytes. */
export function pack(command, input) {
  const [program, ...flags] = command.split(" ");
  // Through a file, since Deno stops for good when both pipes of a child are full.
  const folder = mkdtempSync(join(tmpdir(), "chunkwise-packed-"));
  const output = join(folder, "output");
  try {
    execFileSync("sh", ["-c", `"$@" -c > "$0"`, output, pathOf(program), ...flags], { input });
    return readFileSync(output);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The same, with a member or frame for every `size` bytes. */
export function packInParts(command, input, size) {
  const parts = [];
  for (let at = 0; at < input.length; at += size) {
    parts.push(pack(command, input.subarray(at, at + size)));
  }
  return Buffer.concat(parts);
}

/** About `size` bytes of numbered lines, in sorted order. */
export function log(size, seed = 1) {
  const rng = random(seed);
  const words = ["GET", "POST", "/café", "/login", "200", "404", "timeout", "user", "✊"];
  const lines = [];
  for (let length = 0; length < size; length += lines.at(-1).length) {
    const text = Array.from({ length: rng.int(0, 9) }, () => rng.pick(words)).join(" ");
    lines.push(`${String(lines.length).padStart(8, "0")} ${text} ${rng.int(0, 1e6)}\n`);
  }
  return Buffer.from(lines.join(""));
}

/** Bytes that nothing can compress. */
export function noise(size, seed = 1) {
  const rng = random(seed);
  return Buffer.alloc(size).map(() => rng.int(0, 255));
}

/** Text with stretches of noise and of zeros, for which encoders use their other kinds of block. */
export function mixed() {
  const parts = [log(500_000), noise(200_000), log(300_000, 2), Buffer.alloc(400_000)];
  return Buffer.concat([...parts, noise(70_000, 2), log(400_000, 3)]);
}

/** A skippable zstd frame. */
export const skippable = (size, kind = 0) =>
  Buffer.from([0x50 + kind, 0x2a, 0x4d, 0x18, size, size >> 8, size >> 16, 0, ...noise(size)]);

/** A copy with one bit changed. A negative place counts from the end. */
export function flipped(bytes, at) {
  const copy = Buffer.from(bytes);
  copy[at < 0 ? bytes.length + at : at] ^= 1;
  return copy;
}
