// Values that are kept or transferred.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { readChunks, readLines, readRecords, readRecordsReverse, tail } from "@chunkwise/core";
import { anyInput, bytes, drain } from "../support/inputs.js";
import { forSeeds } from "../support/random.js";

const numbers = (count) => Array.from({ length: count }, (_, i) => `${i}`);
const data = bytes(`${numbers(20_000).join("\n")}\n`);

/** Transfers each value away as it comes, and gives what arrives at the other end. */
async function transferred(records) {
  const arrived = [];
  for await (const value of records) {
    assert.equal(value.buffer.byteLength, value.length);
    arrived.push(structuredClone(value, { transfer: [value.buffer] }));
  }
  return arrived;
}

test("chunks of 4 KiB or more, or with copy, can be transferred", () =>
  forSeeds(12, async (rng) => {
    for (const options of [{ size: 4096 }, { size: 50_001 }, { size: 999, copy: true }, {}]) {
      const chunks = await transferred(readChunks(anyInput(data, rng), options));
      assert(Buffer.concat(chunks).equals(data));
    }
  }));

test("records with copy can be transferred, in either direction", async () => {
  const options = { copy: true, disposition: "suffix", end: 9000 };
  const forward = await transferred(readRecords(data, options));
  const backward = await transferred(readRecordsReverse(data, options));
  assert(Buffer.concat(forward).equals(data.subarray(0, 9000)));
  assert.deepEqual(backward.reverse(), forward);
});

test("lines are the same with copy", async () => {
  assert.deepEqual(await readLines(data, { copy: true }).toArray(), numbers(20_000));
  const dirty = Uint8Array.of(97, 10, 0xe9, 10);
  assert.deepEqual(await drain(readLines(dirty, { copy: true })), await drain(readLines(dirty)));
});

test("tail gives the same for a line in each chunk as for one chunk", () =>
  forSeeds(20, async (rng) => {
    const line = (n) => `${rng.chance(0.002) ? "x".repeat(rng.pick([30, 2000])) : ""}é${n}\r\n`;
    const pieces = ["\ufeff", ...numbers(1500).map(line)].map(bytes);
    const options = {
      disposition: rng.pick(["discard", "suffix", "prefix"]),
      maxRecordBytes: rng.pick([20, 5000]),
      oversize: rng.pick(["skip", "truncate"]),
    };
    const n = rng.pick([255, 256, 700, 2000]);
    assert.deepEqual(await tail(pieces, n, options), await tail(Buffer.concat(pieces), n, options));
  }));
