// What a record is, on inputs that are known to break line readers.
import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "csv-parse/sync";
import {
  countLines,
  head,
  lineAt,
  readLines,
  readLinesReverse,
  readRecords,
  tail,
} from "@chunkwise/core";
import { bytes, chunks, drain, forever, hex, shortReads, watched } from "../support/inputs.js";
import { forSeeds } from "../support/random.js";

const lines = (input, options) => readLines(input, options).toArray();
const reversed = (text, options) => readLinesReverse(bytes(text), options).toArray();

for (
  const [name, input, options, expected] of [
    ["a CRLF cut between two chunks is one line end", ["a\r", "\nb"], {}, ["a", "b"]],
    ["a delimiter may span three chunks", ["xa", "b", "cy"], { delimiter: "abc" }, ["x", "y"]],
    ["a false start does not hide a delimiter", ["x--->y"], { delimiter: "-->" }, ["x-", "y"]],
    ["a line end is data beside another delimiter", ["one\t", "l", "\ntwo\nstill two\tl\n"], {
      delimiter: "\tl\n",
    }, ["one", "two\nstill two"]],
    ["a blank line is a line", ["a\n\nb\n"], {}, ["a", "", "b"]],
    ["empty input has no lines", [""], {}, []],
    ["a lone line end is one empty line", ["\n"], {}, [""]],
    ["the last line needs no line end", ["a"], {}, ["a"]],
    ["Unicode line separators are data", ["m\u2028n\u2029\u0085\n"], {}, ["m\u2028n\u2029\u0085"]],
    ["a character may span chunks", [hex("35 e2"), hex("82 ac 0a")], {}, ["5€"]],
    ["a BOM may span chunks", [hex("ef bb"), hex("bf 6f 6b 0a")], {}, ["ok"]],
    ["a BOM alone is no line", ["\ufeff"], {}, []],
    ["only the first BOM is dropped", ["\ufeff\ufeffa\n\ufeffb"], {}, ["\ufeffa", "\ufeffb"]],
    ["the limit is for each record", ["ab\ncd\nef\n"], { maxRecordBytes: 2 }, ["ab", "cd", "ef"]],
    ["a waiting CR does not count to the limit", ["ab\r", "\n"], { maxRecordBytes: 2 }, ["ab"]],
    ["a prefix starts its record", ["x>a>b"], { delimiter: ">", disposition: "prefix" }, [
      "x",
      ">a",
      ">b",
    ]],
    ["truncation keeps whole characters and the suffix", ["a€b\n"], {
      maxRecordBytes: 3,
      oversize: "truncate",
      disposition: "suffix",
    }, ["a\n"]],
    ["a quoted line end is data", ['1,"up\n', 'down"\n2,z\n'], { csv: true }, [
      '1,"up\ndown"',
      "2,z",
    ]],
    ["a quote inside a field is text", ['nail,2"\nglue,1\n'], { csv: true }, ['nail,2"', "glue,1"]],
  ]
) {
  test(name, async () => assert.deepEqual(await lines(chunks(...input), options), expected));
}

test("malformed text is reported at its first byte, after the lines before it", async () => {
  assert.deepEqual(await drain(readLines(hex("61 0a e9 0a"))), {
    items: ["a"],
    fault: { code: "invalid_encoding", offset: 2 },
  });
  await assert.rejects(lines(hex("61 0a e9 0a")), /0xE9 at 2 .*`encoding`.*`invalid: "replace"`/);
});

test("an endless stream with no delimiter is refused at the limit, and cancelled", async () => {
  const { stream, seen } = watched(forever("x".repeat(1 << 20)));
  await assert.rejects(lines(stream), { code: "record_too_large", offset: 0 });
  assert.deepEqual([seen.pulls, seen.cancelled], [65, true]);
});

test("a record past the limit is refused in reverse before its start is reached", async () => {
  const source = shortReads(new Uint8Array(20_000_000).fill(120));
  const { fault } = await drain(readLinesReverse(source, { maxRecordBytes: 1000 }));
  assert.equal(fault.code, "record_too_large");
  assert(source.bytesRead < 100_000 && fault.offset > 19_900_000);
});

test("a skipped line still counts in offsets and line numbers", async () => {
  const options = { maxRecordBytes: 2, oversize: "skip" };
  assert.deepEqual(await readLines(bytes("long\nb\n"), options).withOffsets().toArray(), [
    { value: "b", start: 5, end: 7 },
  ]);
  assert.equal(await lineAt(bytes("long\nb\n"), 2, options), "b");
});

test("a dropped last record does not count towards the length of the one before", async () => {
  const line = "a".repeat(150_000);
  const options = { unterminated: "drop", maxRecordBytes: 200_000 };
  assert.deepEqual(await reversed(`${line}\n${"b".repeat(150_000)}`, options), [line]);
});

test("reverse reading gives the forward records", async () => {
  assert.deepEqual(await reversed(""), []);
  assert.deepEqual(await reversed("p===q", { delimiter: "==" }), ["=q", "p"]);
  assert.deepEqual(await tail(bytes("w\n\n\n\n"), 2), ["", ""]);
});

test("a long run of a self-overlapping delimiter is crossed only a few times", async () => {
  const source = shortReads(bytes("p" + "=".repeat(2_000_001) + "q"));
  let count = 0;
  let first;
  for await (const values of readLinesReverse(source, { delimiter: "==" }).batches()) {
    first ??= values[0];
    count += values.length;
  }
  assert.deepEqual([first, count], ["=q", 1_000_001]);
  assert(source.bytesRead < 6 * 2_000_000);
});

test("a delimiter may be longer than any block", async () => {
  const delimiter = "-".repeat(150_000) + ">";
  const data = bytes(`a-${delimiter}b${delimiter}${delimiter}c`);
  assert.deepEqual(await lines(data, { delimiter }), ["a-", "b", "", "c"]);
  assert.deepEqual(await reversed(data, { delimiter }), ["c", "", "b", "a-"]);
});

test("a range has the records that begin in it", async () => {
  const ranges = (text, ...cuts) =>
    Promise.all(cuts.map(([start, end]) => lines(bytes(text), { start, end })));
  assert.deepEqual(await ranges("ab\r\ncd\r\n", [0, 3], [3, 8], [90, 99]), [["ab"], ["cd"], []]);
  assert.deepEqual(await ranges("abcdefghi", [0, 3], [3, 6], [6, 9]), [["abcdefghi"], [], []]);
});

test("a range, head and tail read only near their place", async () => {
  const source = shortReads(bytes("123456789\n".repeat(1_000_000)));
  assert.equal(await countLines(source, { start: 5_000_000, end: 5_000_100 }), 10);
  assert(source.bytesRead < 5000);
  assert.equal((await head(source)).length + (await tail(source)).length, 20);
  assert(source.bytesRead < 140_000);
});

test("a fault in a record that is not asked for is no error", async () => {
  const data = hex("e9 0a 78 78 78 78 0a 61 0a e9");
  const options = { maxRecordBytes: 2 };
  assert.equal(await lineAt(data, 3, options), "a");
  assert.deepEqual(await tail([data.subarray(0, 9)], 1, options), ["a"]);
  assert.deepEqual(await head(data.subarray(7), 1), ["a"]);
});

test("byte readers keep a BOM, and a byte delimiter makes countLines one of them", async () => {
  assert.deepEqual(await readRecords(bytes("\ufeffa\n")).toArray(), [bytes("\ufeffa")]);
  assert.equal(await countLines(bytes("\ufeff"), { delimiter: hex("0a") }), 1);
  assert.equal(await countLines(hex("1f 8b 0a 00"), { delimiter: hex("0a") }), 2);
});

test("a quote that never closes is reported where its record starts", async () => {
  assert.deepEqual(await drain(readLines(bytes('a\n1,"b\nc\n'), { csv: true })), {
    items: ["a"],
    fault: { code: "unclosed_quote", offset: 2 },
  });
});

test("CSV cannot be read in reverse, nor from inside a record", async () => {
  await assert.rejects(reversed("a\n", { csv: true }), { code: "unsupported" });
  for (const input of [bytes("ab\ncd"), chunks("ab\ncd")]) {
    for (const start of [1, 2, 4]) {
      await assert.rejects(lines(input, { csv: true, start }), { code: "unsupported" });
    }
  }
});

test("CSV records are the rows of an established parser", () =>
  forSeeds(200, async (rng) => {
    const separator = rng.pick([",", ";", "\t"]);
    const end = rng.pick(["\n", "\r\n"]);
    const some = (most, make) => Array.from({ length: rng.int(1, most) }, make);
    const field = () =>
      rng.chance(0.5)
        ? `"${some(5, () => rng.pick(["é", '""', "\n", "\r\n", separator, ""])).join("")}"`
        : rng.pick(["a", "5 x", "é"]);
    const text = some(6, () => some(4, field).join(separator) + end).join("");
    const settings = { delimiter: separator, record_delimiter: end, relax_column_count: true };
    const rows = (await lines(bytes(text), { csv: true })).map((line) => parse(line, settings));
    assert.deepEqual(rows, parse(text, settings).map((row) => [row]));
  }));

test("lineAt reports an unclosed quote in a record that it passes as too large", async () => {
  const options = { csv: true, maxRecordBytes: 5 };
  await assert.rejects(lineAt(bytes('a\n"b\ncccccccc\nd\n'), 3, options), {
    code: "unclosed_quote",
    offset: 2,
  });
  assert.equal(await lineAt(bytes('a\n"b\ncccccccc"\nd\n'), 3, options), "d");
});
