import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  checkpointAt,
  countLines,
  readLines,
  readLinesReverse,
  readRecords,
  tail,
} from "@chunkwise/core";
import { anySeekable, bytes, chunks, drain, shortReads } from "../support/inputs.js";
import { encode, oracle, outcomeOf } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";
import { sample } from "../support/samples.js";

const fixture = (name) => readFileSync(new URL(`../fixtures/checkpoint/${name}`, import.meta.url));
const atEnd = (text) => checkpointAt(bytes(text), bytes(text).length);

/** The lines of `now` after a checkpoint at the end of `before`. */
const resumed = async (before, now, options) =>
  readLines(bytes(now), { ...options, resume: await atEnd(before) }).toArray();

test("version 1 checkpoints are still read, and still written", async () => {
  const log = fixture("v1.log");
  const frozen = JSON.parse(fixture("v1.json"));
  const counts = [];
  for (const resume of frozen) {
    assert.deepEqual(await checkpointAt(log, resume.offset), resume);
    counts.push(await countLines(log, { resume }));
  }
  assert.deepEqual(counts, [60, 58, 40, 2]);
});

test("a source that has grown is read from the checkpoint on", async () => {
  assert.deepEqual(await resumed("a\n", "a\nb\nc"), ["b", "c"]);
  assert.deepEqual(await resumed("a\n", "a\n"), []);
  assert.deepEqual(await resumed("", "a\n"), ["a"]);
  assert.deepEqual(await tail(bytes("a\nb\n"), 5, { resume: await atEnd("a\n") }), ["b"]);
});

test("offsets after a skipped line count its bytes", async () => {
  const data = bytes("toolong\nb\nc\n");
  const options = { maxRecordBytes: 3, oversize: "skip" };
  const [b] = await readLines(data, options).withOffsets().toArray();
  assert.deepEqual(b, { value: "b", start: 8, end: 10 });
  const resume = await checkpointAt(data, b.end);
  assert.deepEqual(await readLines(data, { ...options, resume }).toArray(), ["c"]);
});

test("a source that was replaced or truncated is source_changed", async () => {
  const changed = { code: "source_changed", offset: 5 };
  for (const now of ["id\n7\n8\n", "id\n", ""]) {
    await assert.rejects(resumed("id\n1\n", now), changed);
  }
});

test("the fingerprint covers the first 1024 bytes and the 256 before the offset", async () => {
  const before = "123456789\n".repeat(300);
  const codes = [];
  for (const at of [0, 1023, 1024, 2743, 2744, 2998]) {
    const now = bytes(before + "next\n");
    now[at] = 0x78;
    codes.push(await resumed(before, now).then(String, (error) => error.code));
  }
  const changed = "source_changed";
  assert.deepEqual(codes, [changed, changed, "next", "next", changed, changed]);
});

test("an unterminated record that has grown is source_changed, and names the way out", async () => {
  const refusal = { code: "source_changed", offset: 3, message: /unterminated: "drop"/ };
  for (const now of ["a\nbcd\ne\n", "a\nbc", "a\nb" + "c".repeat(200_000)]) {
    const options = { resume: await atEnd("a\nb") };
    await assert.rejects(readLines(bytes(now), options).toArray(), refusal);
    await assert.rejects(countLines(bytes(now), options), refusal);
    await assert.rejects(tail(bytes(now), 1, options), refusal);
  }
});

test("a record that has only gained its delimiter is neither an error nor read again", async () => {
  assert.deepEqual(await resumed("a\nb", "a\nb\nc\n"), ["c"]);
  assert.deepEqual(await resumed("a\r", "a\r\nc\n"), ["c"]);
  assert.deepEqual(await resumed('"a\nb"', '"a\nb"\n"c\nd"\n', { csv: true }), ['"c\nd"']);
  await assert.rejects(resumed("b", "b\nc\n", { disposition: "suffix" }), {
    code: "source_changed",
  });
});

test("a record that ended in half a delimiter has changed once that is whole", async () => {
  const changed = { code: "source_changed" };
  await assert.rejects(resumed("a||b|", "a||b||c||", { delimiter: "||" }), changed);
  await assert.rejects(resumed("a\r", "a\r\nc\n", { allowCR: false }), changed);
});

test("with a prefix, the error for a grown record does not advise `unterminated`", () =>
  assert.rejects(resumed(">a>b", ">a>bc", { delimiter: ">", disposition: "prefix" }), {
    code: "source_changed",
    message: /at the start of the last record/,
  }));

test("a checkpoint after nothing but a BOM gives the first line", async () => {
  for (const encoding of ["utf-8", "utf-16le", "utf-32be"]) {
    const [before, now] = ["\ufeff", "\ufeffa\nb\n"].map((text) => encode(text, encoding));
    assert.deepEqual(await resumed(before, now), ["a", "b"]);
  }
});

test("a damaged checkpoint, or one of an unknown version, is bad_format", async () => {
  const data = bytes("a\nb\nc\n");
  const good = await checkpointAt(data, 2);
  const { fingerprint } = good;
  const flipped = Array.from(
    fingerprint,
    (digit, i) => fingerprint.slice(0, i) + (digit === "0" ? "1" : "0") + fingerprint.slice(i + 1),
  );
  const damaged = [
    {},
    ...[4, -2, 2.5, "2", null].map((offset) => ({ ...good, offset })),
    ...[0, 2, "1", undefined].map((version) => ({ ...good, version })),
    ...[...flipped, "", 7, fingerprint + "0"].map((fingerprint) => ({ ...good, fingerprint })),
  ];
  for (const resume of damaged) {
    await assert.rejects(readLines(data, { resume }).toArray(), { code: "bad_format" });
  }
  await assert.rejects(countLines(data, { resume: { ...good, version: 3 } }), {
    code: "bad_format",
    message: /version 3/,
  });
});

test("a stream has no checkpoints, and gzip takes none of a plain file", async () => {
  const resume = await atEnd("");
  await assert.rejects(checkpointAt(chunks("a\n"), 0), { code: "not_seekable" });
  for (const input of [chunks("a\n"), gzipSync("a\nb\n")]) {
    await assert.rejects(readLines(input, { resume }).toArray(), { code: "not_seekable" });
  }
});

test("bytes that only begin like gzip can have a checkpoint", async () => {
  const data = Uint8Array.of(0x1f, 0x8b, 10, 7, 10);
  const resume = await checkpointAt(data, 3, { decompress: false });
  assert.deepEqual(await readRecords(data, { resume }).toArray(), [Uint8Array.of(7)]);
});

test("bad arguments are refused", async () => {
  const data = bytes("a\n");
  for (const offset of [-1, 0.5, NaN, 3]) {
    await assert.rejects(checkpointAt(data, offset), RangeError);
  }
  await assert.rejects(checkpointAt(data), TypeError);
  await assert.rejects(checkpointAt("app.log", 0), TypeError);
  await assert.rejects(checkpointAt(data, 0, { signal: AbortSignal.abort(5) }), (e) => e === 5);
  const resume = await atEnd("a\n");
  assert.throws(() => readLines(data, { resume, start: 0 }), TypeError);
  assert.throws(() => readLines(data, { resume: JSON.stringify(resume) }), TypeError);
});

test("making a checkpoint and resuming read little of what lies before it", async () => {
  const source = shortReads(bytes("123456789\n".repeat(200_000) + "last\n"));
  const resume = await checkpointAt(source, 2_000_000);
  assert.deepEqual(await readLines(source, { resume }).toArray(), ["last"]);
  assert(source.bytesRead < 8192);
});

async function assertGives(lines, records) {
  const { items, fault } = outcomeOf(records);
  assert.deepEqual(await drain(lines.withOffsets()), { items, fault });
}

for (const text of [true, false]) {
  test(`${text ? "lines" : "byte records"} after a checkpoint agree with the oracle`, () =>
    forSeeds(400, async (rng) => {
      const { data, options, saved } = sample(rng, { text, range: false, large: rng.chance(0.01) });
      const records = oracle(data, options, saved);
      const done = rng.int(0, records.length);
      const offset = records[done - 1]?.end ?? 0;
      const then = anySeekable(data.subarray(0, rng.int(offset, data.length)), rng);
      const resume = JSON.parse(JSON.stringify(await checkpointAt(then, offset)));
      const read = text ? readLines : readRecords;
      await assertGives(read(anySeekable(data, rng), { ...options, resume }), records.slice(done));
    }));
}

test("a checkpoint at the end of a source cut anywhere never hides what was added", () =>
  forSeeds(800, async (rng) => {
    const allow = { range: false, csv: false, limit: false, faults: false };
    const { data, options, saved } = sample(rng, allow);
    const offset = rng.int(saved.bom, data.length);
    const resume = await checkpointAt(data.subarray(0, offset), offset);
    const records = oracle(data, options, saved);
    const all = oracle(data, { ...options, unterminated: "keep" }, saved);
    const cut = all.find(({ start, end }) => Math.max(start, saved.bom) < offset && offset < end);
    const { disposition = "discard" } = options;
    // Where the record's text ends, and its delimiter (if that comes last) begins.
    const [{ value }] = !cut || disposition === "prefix"
      ? [cut ?? { value: "" }]
      : oracle(data, { ...options, unterminated: "keep", disposition: "discard" }, saved)
        .filter(({ start }) => start === cut.start);
    const reach = cut && Math.max(cut.start, saved.bom) + encode(value, saved.encoding).length;
    const halfEnds = !options.delimiter && options.allowCR !== false;
    const hasGrown = cut &&
      (reach === offset ? disposition === "suffix" : reach > offset || !halfEnds);
    const rest = hasGrown
      ? [{ fault: { code: "source_changed", offset } }]
      : records.filter(({ start }) => Math.max(start, saved.bom) >= offset);
    await assertGives(readLines(anySeekable(data, rng), { ...options, resume }), rest);
    await assertGives(readLinesReverse(data, { ...options, resume }), rest.toReversed());
  }));
