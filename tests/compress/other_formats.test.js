import assert from "node:assert/strict";
import { test } from "node:test";
import { readLines } from "@chunkwise/core";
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
