import assert from "node:assert/strict";
import { test } from "node:test";
import { LineIndex } from "@chunkwise/core";
import { bytes } from "../../support/inputs.js";
import { oracle } from "../../support/oracle.js";
import { forSeeds } from "../../support/random.js";
import { sample } from "../../support/samples.js";

// A BOM, 10,000 lines of 10 bytes, one of 300,002 bytes, and one of 4 that has no line end.
const SOURCE = bytes(`\ufeff${"12345678\r\n".repeat(10_000)}${"x".repeat(300_000)}\r\nlast`);

test("an index gives the byte at which a line starts", async () => {
  const index = await LineIndex.build(SOURCE);
  const lines = [1, 2, 6554, 6555, 10_001, 10_002, 10_003];
  assert.deepEqual(
    await Promise.all(lines.map((line) => index.offsetOf(SOURCE, line))),
    [0, 13, 65_533, 65_543, 100_003, 400_005, undefined],
  );
});

test("an index gives the number of the line that holds a byte", async () => {
  const index = await LineIndex.build(SOURCE);
  const offsets = [0, 12, 13, 65_542, 65_543, 250_000, 400_004, 400_005, 400_008, 400_009];
  assert.deepEqual(
    await Promise.all(offsets.map((offset) => index.lineNumberAt(SOURCE, offset))),
    [1, 1, 2, 6554, 6555, 10_001, 10_001, 10_002, 10_002, undefined],
  );
});

test("an empty source has no line at any number or byte", async () => {
  const index = await LineIndex.build(bytes(""));
  assert.equal(await index.offsetOf(bytes(""), 1), undefined);
  assert.equal(await index.lineNumberAt(bytes(""), 0), undefined);
});

test("the start of a very long line is found without reading to its end", async () => {
  const long = bytes(`a\n${"x".repeat(4_000_000)}\n`);
  const index = await LineIndex.build(long);
  let bytesRead = 0;
  const source = {
    size: () => long.length,
    read: (offset, length) => (bytesRead += length, long.subarray(offset, offset + length)),
  };
  assert.equal(await index.offsetOf(source, 2), 2);
  assert(bytesRead < 100_000, `${bytesRead} bytes were read`);
});

test("offsets and numbers are refused for another source", async () => {
  const index = await LineIndex.build(SOURCE);
  await assert.rejects(index.offsetOf(bytes("a\n"), 1), { code: "source_changed" });
  await assert.rejects(index.lineNumberAt(bytes("a\n"), 0), { code: "source_changed" });
});

for (const [runs, large] of [[300, false], [15, true]]) {
  test(`offsets and numbers agree with the oracle, in ${large ? "many pages" : "one page"}`, () =>
    forSeeds(runs, async (rng) => {
      const { data, options, saved } = sample(rng, { large });
      const records = oracle(
        data,
        { ...options, invalid: "replace", maxRecordBytes: Infinity },
        saved,
      );
      if (records.length === 0 || records.some((record) => record.fault)) return;
      const index = await LineIndex.build(data, options);
      for (const line of [1, rng.int(1, records.length), records.length]) {
        const { start, end } = records[line - 1];
        assert.equal(await index.offsetOf(data, line), start);
        assert.equal(await index.lineNumberAt(data, start), line);
        assert.equal(await index.lineNumberAt(data, end - 1), line);
      }
      assert.equal(await index.offsetOf(data, records.length + 1), undefined);
      if (records[0].start > 0) {
        assert.equal(await index.lineNumberAt(data, records[0].start - 1), undefined);
      }
    }));
}
