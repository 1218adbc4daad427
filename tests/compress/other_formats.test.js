import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { test } from "node:test";
import { head, readLines } from "@chunkwise/core";
import bz2 from "unbzip2-stream";
import xz from "xz-decompress";
import { fixture, numbered } from "../support/gzip_cases.js";

const decompress = (compressed) => new xz.XzReadableStream(compressed);

test("xz is read through the decompress option", async () => {
  const lines = await readLines(fixture("lines.txt.xz"), { decompress }).toArray();
  assert.equal(`${lines.join("\n")}\n`, numbered(1000));
});

test("an error of the input comes through xz unchanged", async () => {
  const failure = new Error("disk");
  function* failing() {
    yield fixture("lines.txt.xz").subarray(0, 300);
    throw failure;
  }
  await assert.rejects(readLines(failing(), { decompress }).toArray(), (e) => e === failure);
});

test("bzip2 is read through a Node stream of the oldest kind, which only sends events", async () => {
  const options = { decompress: (compressed) => Readable.from(compressed).pipe(bz2()) };
  const file = fixture("lines.txt.bz2");
  assert.equal(`${(await readLines(file, options).toArray()).join("\n")}\n`, numbered(1000));
  assert.deepEqual(await head(file, 1, options), [numbered(1).trimEnd()]);
  for (const damaged of [file.subarray(0, 300), file.with(300, file[300] ^ 1)]) {
    await assert.rejects(readLines(damaged, options).toArray());
  }
});
