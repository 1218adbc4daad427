// The decoder for runtimes that have none of their own, run here on every runtime.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { readChunks } from "@chunkwise/core";
import { inFolder } from "../support/folders.js";
import { needs } from "../support/needs.js";
import { log, noise, pack } from "../support/packers.js";
import { runFrame } from "../support/zstd_cases.js";

const MiB = 1024 * 1024;

/** Gives each chunk to `take` while `node:zlib` is hidden. */
async function unpack(bytes, take) {
  const { getBuiltinModule } = process;
  process.getBuiltinModule = undefined;
  try {
    await readChunks(bytes, { decompress: "zstd" }).forEach(take);
  } finally {
    process.getBuiltinModule = getBuiltinModule;
  }
}

test(
  "a match in a raw dictionary is an error, before any NUL",
  needs("zstd"),
  () =>
    inFolder(async (path) => {
      const dictionary = noise(300_000).map((byte) => byte || 1);
      writeFileSync(path, dictionary);
      const texts = {
        "at the start": dictionary.subarray(-5000),
        "far back": dictionary.subarray(0, 5000),
        "in a later block": Buffer.concat([log(200_000), dictionary.subarray(-5000)]),
      };
      for (const [name, text] of Object.entries(texts)) {
        for (const check of ["--no-check", "--check"]) {
          // A frame before it is no dictionary.
          const frames = [pack("zstd", log(400_000)), pack(`zstd -19 ${check} -D ${path}`, text)];
          const reading = unpack(
            Buffer.concat(frames),
            (chunk) => assert(!chunk.includes(0), name),
          );
          await assert.rejects(reading, { code: "corrupt_zstd", message: /dictionary/ }, name);
        }
      }
    }),
);

test("real NULs are read, with matches back to the very first byte", needs("zstd"), async () => {
  const start = Buffer.from(log(50_000).toString(), "utf16le");
  const text = Buffer.concat([start, noise(100_000), start, noise(300_000, 2), start]);
  const packed = pack("zstd -19 --no-check", text);
  assert(packed.length < 440_000);
  const chunks = [];
  await unpack(packed, (chunk) => chunks.push(chunk));
  assert(text.equals(Buffer.concat(chunks)));
});

test("matches reach most of a window back, long after the first", needs("zstd"), async () => {
  const text = Buffer.concat(Array(12).fill(noise(850_000)));
  const packed = pack("zstd --long=20", text);
  assert(packed.length < 4 * MiB);
  const chunks = [];
  await unpack(packed, (chunk) => chunks.push(chunk));
  assert(text.equals(Buffer.concat(chunks)));
});

test("a window of 32 MiB takes one buffer of 40 MiB, after smaller ones", async () => {
  const sizes = [];
  const Bytes = Uint8Array;
  globalThis.Uint8Array = new Proxy(Bytes, {
    construct(_, args, target) {
      if (args[0] > 4 * MiB) sizes.push(Math.round(args[0] / MiB));
      return Reflect.construct(Bytes, args, target);
    },
  });
  try {
    await unpack(runFrame(97, 1024, 25), () => {});
  } finally {
    globalThis.Uint8Array = Bytes;
  }
  assert.deepEqual(sizes, [10, 40]);
});
