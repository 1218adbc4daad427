import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import {
  countLines,
  findLines,
  lineAt,
  LineIndex,
  readLines,
  readLinesReverse,
} from "@chunkwise/core";
import { anyInput } from "../support/inputs.js";
import { oracle } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";
import { sample } from "../support/samples.js";

const dirty = Buffer.from(`${"plain\n".repeat(30_000)}caf\xe9\nlast\n`, "latin1");
const at = (line) => ({ code: "invalid_encoding", line });

test("an error has the number of its record, when reading began with the first", () =>
  forSeeds(1500, async (rng) => {
    const { data, options, saved } = sample(rng, { range: false });
    const line = oracle(data, options, saved).findIndex((record) => record.fault) + 1;
    const outcome = await readLines(anyInput(data, rng), options).toArray().catch((error) => error);
    assert.equal(outcome.line, line || undefined);
  }));

test("every reader that counts lines gives it", async () => {
  await assert.rejects(readLines(dirty).toArray(), at(30_001));
  await assert.rejects(lineAt(dirty, 30_001), at(30_001));
  await assert.rejects(findLines(dirty, /f.$/).toArray(), at(30_001));
  await assert.rejects(findLines(dirty, "caf").toArray(), at(30_001));
  await assert.rejects((await LineIndex.build(dirty)).read(dirty, 30_000, 2), at(30_001));
  await assert.rejects(countLines(Buffer.from('a\n"b\nb"\n"c'), { csv: true }), { line: 3 });
});

test("it is unknown in reverse, and in a range that starts later", async () => {
  await assert.rejects(readLinesReverse(dirty.subarray(-16)).toArray(), at(undefined));
  await assert.rejects(readLines(dirty, { start: 6 }).toArray(), at(undefined));
  await assert.rejects(readLines([dirty], { start: 6 }).toArray(), at(undefined));
});
