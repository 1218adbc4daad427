import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { crc32, gzipSync } from "node:zlib";
import { LineIndex } from "@chunkwise/core";
import { bytes, chunks, hex, shortReads } from "../../support/inputs.js";
import { numberedLine, numberedSource } from "../numbered_source.js";
import { encode } from "../../support/oracle.js";

const PAGE = 65_536;
const changed = { code: "source_changed" };
const badFormat = { code: "bad_format" };

// The sample is frozen: indexes that users have stored must stay readable.
const FROZEN = readFileSync(new URL("../../fixtures/line_index_v1.bin", import.meta.url));
const FROZEN_SOURCE = bytes(
  `\ufeff${"1;'up\ndown'\r\n".repeat(6000)}${"x".repeat(150_000)}\r\nlast`,
);
const FROZEN_OPTIONS = {
  delimiter: "\r\n",
  csv: { separator: ";", quote: "'" },
  maxRecordBytes: 20,
  oversize: "truncate",
};

/** Stored bytes with their checksum made right again. */
function resealed(stored) {
  stored.writeUInt32LE(crc32(stored.subarray(0, -4)), stored.length - 4);
  return stored;
}

test("a stored index of version 1 is read, options and all", async () => {
  const index = LineIndex.fromBytes(FROZEN);
  assert.equal(index.count, 6002);
  assert.deepEqual(await index.read(FROZEN_SOURCE, 6000, 9), [
    "1;'up\ndown'",
    "x".repeat(20),
    "last",
  ]);
});

const frozen = (name) => readFileSync(new URL(`../../fixtures/${name}.bin`, import.meta.url));
const MIXED_SOURCE = bytes(`id\tnote\n${'1\tsee "A," p. 2\n2\t "5\\"\n"\n3\tx"\n'.repeat(3000)}`);

test("a CSV index of version 1 still takes a comma, a semicolon and a tab for separators", async () => {
  const stored = frozen("line_index_v1_csv");
  const index = LineIndex.fromBytes(stored);
  assert.equal(index.count, 6001);
  assert.deepEqual(await index.read(MIXED_SOURCE, 6000, 9), [
    '1\tsee "A," p. 2\n2\t "5\\"',
    '"\n3\tx"',
  ]);
  assert(stored.equals(index.toBytes()));
});

test("a stored index of version 2 has its separator, escape and trim, and is still written so", async () => {
  const stored = frozen("line_index_v2");
  const index = LineIndex.fromBytes(stored);
  assert.equal(stored.toString("latin1", 0, 8), "CWIX\x02\0\0\0");
  assert.equal(index.count, 9001);
  assert.deepEqual(await index.read(MIXED_SOURCE, 8999, 9), [
    '1\tsee "A," p. 2',
    '2\t "5\\"\n"',
    '3\tx"',
  ]);
  const built = await LineIndex.build(MIXED_SOURCE, { csv: { escape: "\\", trim: true } });
  assert(stored.equals(built.toBytes()));
});

test("an index that version 1 can describe is still written as it was", async () => {
  assert(FROZEN.equals((await LineIndex.build(FROZEN_SOURCE, FROZEN_OPTIONS)).toBytes()));
});

test("the stored bytes are laid out as documented", () => {
  assert.equal(FROZEN.toString("latin1", 0, 8), "CWIX\x01\0\0\0");
  const entries = 12 + FROZEN.readUInt32LE(8);
  const { origin, checkpoint } = JSON.parse(FROZEN.toString("utf8", 12, entries));
  assert.deepEqual([origin, checkpoint.offset], [3, 228_009]);
  const sumOf = (page) => crc32(FROZEN_SOURCE.subarray(3 + page * PAGE, 3 + (page + 1) * PAGE));
  const words = [];
  for (let at = entries; at < FROZEN.length; at += 4) words.push(FROZEN.readUInt32LE(at));
  assert.deepEqual(words, [
    ...[sumOf(0), 5042, 0],
    ...[sumOf(1), 959, 10],
    ...[sumOf(2), 0, 0],
    ...[sumOf(3), 1, 31_394],
    crc32(FROZEN.subarray(0, -4)),
  ]);
});

test("any flipped bit, truncation or addition is bad_format", () => {
  for (let at = 0; at < FROZEN.length; at++) {
    assert.throws(() => LineIndex.fromBytes(FROZEN.subarray(0, at)), badFormat);
    for (let bit = 0; bit < 8; bit++) {
      const damaged = Buffer.from(FROZEN);
      damaged[at] ^= 1 << bit;
      assert.throws(() => LineIndex.fromBytes(damaged), badFormat);
    }
  }
  assert.throws(() => LineIndex.fromBytes(Buffer.concat([FROZEN, hex("00")])), badFormat);
});

test("an unknown version, or nonsense under a right checksum, is bad_format", () => {
  const edited = (from, to) =>
    resealed(Buffer.from(FROZEN.latin1Slice().replace(from, to), "latin1"));
  const future = edited("CWIX\x01", "CWIX\x03");
  assert.throws(() => LineIndex.fromBytes(future), { ...badFormat, message: /version 3/ });
  const edits = [["{", "["], ["truncate", "truncatx"], ["228009", "228008"], [
    "options",
    "optionz",
  ]];
  for (const [from, to] of [...edits, [/.{12}$/s, ""]]) {
    assert.throws(() => LineIndex.fromBytes(edited(from, to)), badFormat);
  }
});

test("the index is small and reads are bounded, whatever the line length", async () => {
  for (const width of [16, 1000, 300_000]) {
    const count = Math.ceil(2 ** 22 / width);
    const index = await LineIndex.build(numberedSource(count, width));
    assert(index.toBytes().length < 2 ** 22 / 1000);
    for (const n of [1, count >> 1, count]) {
      const source = numberedSource(count, width);
      assert.deepEqual(await index.read(source, n, 1), [numberedLine(n, width)]);
      assert(source.bytesRead < 2 * width + 2 * PAGE + 3000);
    }
  }
});

test("neither a long neighbour nor a long run of the delimiter is read", async () => {
  for (const [long, options] of [["x", {}], ["\n", { delimiter: "\n\n" }]]) {
    const end = options.delimiter ?? "\n";
    const data = bytes(`${long.repeat(2 ** 20)}${end}short${end}${long.repeat(2 ** 20)}`);
    const index = await LineIndex.build(data, options);
    const source = shortReads(data);
    assert.deepEqual(await index.read(source, long === "x" ? 2 : 2 ** 19 + 2, 1), ["short"]);
    assert(source.bytesRead < PAGE + 3000);
  }
});

test("a page may begin anywhere in a line end, a character or a quoted field", async () => {
  const records = ['é,"a\r\n""b"', "😀", "", "z"];
  for (const [encoding, width] of [["utf-8", 1], ["utf-16be", 2]]) {
    for (let lead = 0; lead < 24; lead++) {
      const text = ["x".repeat(PAGE / width - lead), ...records].join("\r\n");
      const data = encode(text, encoding);
      const index = await LineIndex.build(data, { csv: true, encoding });
      for (let i = 0; i < 4; i++) {
        assert.deepEqual(await index.read(data, 2 + i, 9), records.slice(i));
      }
    }
  }
});

test("a source that was replaced or truncated is source_changed", async () => {
  const data = numberedSource(20_000, 20).read(0, Infinity);
  const index = await LineIndex.build(data);
  const shifted = numberedSource(20_001, 20).read(20, Infinity);
  for (const other of [shifted, data.subarray(0, -1), bytes("")]) {
    await assert.rejects(index.read(other, 10_000, 1), changed);
    await assert.rejects(index.read(other, 30_000, 1), changed);
  }
});

test("one changed byte in the part that is read is source_changed", async () => {
  const data = numberedSource(20_000, 20).read(0, Infinity);
  const index = await LineIndex.build(data);
  data[200_015] = 0x21;
  await assert.rejects(index.read(data, 10_001, 1), { ...changed, offset: 3 * PAGE });
  await assert.rejects(index.read(data, 1, Infinity), { ...changed, offset: 3 * PAGE });
  assert.deepEqual(await index.read(data, 5000, 1), [numberedLine(5000, 20)]);
});

test("a source that has grown is read as it was", async () => {
  const grown = bytes("a\nsunset\nc\n");
  assert.deepEqual(await (await LineIndex.build(bytes("a\nsun"))).read(grown, 1, 9), ["a", "sun"]);
  const whole = await LineIndex.build(bytes("a\nsun"), { unterminated: "drop" });
  assert.deepEqual(await whole.read(grown, 1, 9), ["a"]);
  assert.deepEqual(await (await LineIndex.build(bytes(""))).read(grown, 1, 9), []);
});

test("the encoding is remembered, whether given or recognised", async () => {
  for (
    const [data, encoding, lines] of [
      [hex("95 5C 0A 82 A0 0A"), "shift_jis", ["表", "あ"]],
      [hex("80 0A E9"), "windows-1252", ["€", "é"]],
      [encode("one\ntwo\n", "utf-16le"), undefined, ["one", "two"]],
    ]
  ) {
    const index = LineIndex.fromBytes((await LineIndex.build(data, { encoding })).toBytes());
    assert.deepEqual(await index.read(data, 1, 2), lines);
  }
});

test("onOversize lasts as long as the built index, and the signal only for the build", async () => {
  const data = bytes("a\nlong\nb\n");
  const spans = [];
  const controller = new AbortController();
  const { signal } = controller;
  const onOversize = (span) => spans.push(span);
  const index = await LineIndex.build(data, {
    maxRecordBytes: 1,
    oversize: "skip",
    onOversize,
    signal,
  });
  controller.abort(new Error("enough"));
  assert.deepEqual(await index.read(data, 2, 2), ["b"]);
  assert.deepEqual(await LineIndex.fromBytes(index.toBytes()).read(data, 2, 2), ["b"]);
  assert.deepEqual(spans, [{ start: 2, end: 7 }]);
  await assert.rejects(index.read(data, 1, 1, { signal }), signal.reason);
  await assert.rejects(LineIndex.build(data, { signal }), signal.reason);
});

test("streams, gzip and bad arguments are refused", async () => {
  const data = bytes("a\n");
  const index = await LineIndex.build(data);
  for (const input of [chunks("a\n"), gzipSync("a\n")]) {
    await assert.rejects(LineIndex.build(input), { code: "not_seekable" });
    await assert.rejects(index.read(input, 1, 1), { code: "not_seekable" });
  }
  await assert.rejects(index.read(data, 0, 1), RangeError);
  await assert.rejects(index.read(data, 1, -1), RangeError);
  await assert.rejects(index.read(data, 1), TypeError);
  assert.throws(() => LineIndex.fromBytes("CWIX"), TypeError);
  assert.throws(() => new LineIndex(), TypeError);
});
