import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { findLines, joinLines, LineIndex, readLines, readLinesReverse } from "@chunkwise/core";
import { readCsv } from "@chunkwise/core/csv";
import { readJsonArray, readJsonLines } from "@chunkwise/core/json";
import { anyInput, watched } from "../support/inputs.js";
import { forSeeds } from "../support/random.js";

const invalid = "preserve";
const latin1 = (text) => Buffer.from(text, "latin1");

test("any bytes come back as they were, and valid text is read as it is", () =>
  forSeeds(200, async (rng) => {
    const pieces = [
      "a",
      "\n",
      "\xc3",
      "\xa9",
      "\xc3\xa9",
      "\xef\xbf\xbd",
      "\xf0\x9f",
      "\x98\x80",
      "\xed\xb2\x80",
      "\xff",
    ];
    const data = latin1(
      `a${Array.from({ length: rng.int(0, 80) }, () => rng.pick(pieces)).join("")}\n`,
    );
    const lines = await readLines(anyInput(data, rng), { invalid }).toArray();
    assert.deepEqual(
      Buffer.from(await new Response(joinLines(lines, { invalid })).arrayBuffer()),
      data,
    );
    const withoutBad = (text) => text.replace(/[\p{Cs}\ufffd]/gu, "");
    assert.equal(withoutBad(`${lines.join("\n")}\n`), withoutBad(`${data}`));
    assert.deepEqual(await readLinesReverse(data, { invalid }).toArray(), lines.toReversed());
    for (const term of ["a", "é", /^.é/u]) {
      for (const disposition of ["discard", "suffix"]) {
        const found = await findLines(data, term, { invalid, disposition }).map(({ value }) =>
          value
        ).toArray();
        const expected = lines.filter((line) => line.match(term));
        assert.deepEqual(
          found,
          disposition === "suffix" ? expected.map((line) => `${line}\n`) : expected,
        );
      }
    }
  }));

test("every reader preserves, and a live stream does not wait", async () => {
  const value = "caf\udce9";
  assert.deepEqual(await readCsv(latin1("a,b\ncaf\xe9,1\n"), { invalid, pick: ["a"] }).toArray(), [{
    a: value,
  }]);
  for (const pick of [undefined, ["a"]]) {
    const line = '{"a":"caf\xe9"}';
    const expected = [{ a: value }, { a: value }];
    assert.deepEqual(
      await readJsonLines(latin1(`${line}\n${line}\n`), { invalid, pick }).toArray(),
      expected,
    );
    assert.deepEqual(
      await readJsonArray(latin1(`[${line},${line}]`), { invalid, pick }).toArray(),
      expected,
    );
  }
  const data = latin1("caf\xe9\n");
  const index = LineIndex.fromBytes((await LineIndex.build(data, { invalid })).toBytes());
  assert.deepEqual(await index.read(data, 1, 1), [value]);
  const { stream } = watched([data, "more"], { hang: true });
  assert.deepEqual(await readLines(stream, { invalid }).take(1).toArray(), [value]);
});

test("malformed text in another encoding is still an error", async () => {
  const utf16 = Buffer.from("\ufeffa\ud83d\n", "utf16le");
  await assert.rejects(readLines(utf16, { invalid }).toArray(), { code: "invalid_encoding" });
});

test("preserved bytes in a stream of strings stay the same bytes", async () => {
  async function* pieces() {
    yield "caf\udce9;\ud83d";
    yield "\ude00\udcff;b";
  }
  for (const input of [pieces(), Promise.resolve(pieces())]) {
    const lines = readLines(input, { invalid, delimiter: ";" }).withOffsets();
    assert.deepEqual(await lines.toArray(), [
      { value: "caf\udce9", start: 0, end: 5 },
      { value: "😀\udcff", start: 5, end: 11 },
      { value: "b", start: 11, end: 12 },
    ]);
  }
});
