import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { fromUrl, partition, readLines } from "@chunkwise/core";
import { anySeekable, bytes, drain, shortReads, watched } from "../support/inputs.js";
import { oracle, outcomeOf } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";
import { sample } from "../support/samples.js";

const pairs = async (data, options) =>
  (await partition(bytes(data), options)).map(({ start, end }) => [start, end]);

async function checkSample({ data, options, saved }, rng) {
  const spacing = rng.chance(0.5)
    ? { parts: rng.pick([1, 2, 3, 7, 20, data.length > 5000 ? 90 : 2 ** 50]) }
    : { bytes: rng.int(Math.ceil(data.length / 60) || 1, data.length + 1) };
  const cutting = partition(anySeekable(data, rng), { ...options, ...spacing });
  const spans = oracle(data, { ...options, maxRecordBytes: Infinity, invalid: "replace" }, saved);
  if (spans.at(-1)?.fault?.code === "unclosed_quote") {
    return assert.rejects(cutting, spans.at(-1).fault);
  }
  const ranges = await cutting;
  assert(ranges.length <= (spacing.parts ?? Math.ceil(data.length / spacing.bytes)));
  const starts = new Set([0, ...spans.map((span) => span.start)]);
  ranges.forEach(({ start, end }, i) => {
    assert(start < end && starts.has(start));
    assert.equal(end, ranges[i + 1]?.start ?? end);
  });
  if (spans.length > 0) {
    assert.equal(ranges[0].start, spans[0].start);
    const droppedTail = options.unterminated === "drop" && ranges.at(-1).end === data.length;
    if (!droppedTail) assert.equal(ranges.at(-1).end, spans.at(-1).end);
  }
  if (!options.start && options.end === undefined && data.length > saved.bom) {
    assert.deepEqual([ranges[0].start, ranges.at(-1).end], [0, data.length]);
  }

  // A dropped last record is in no range of its own, but it may still be too large.
  const expected = outcomeOf(oracle(data, options, saved));
  if (spans.length === 0) return;
  const values = [];
  let fault;
  for (const range of ranges) {
    const read = await drain(readLines(data, { ...options, ...range }));
    for (const value of read.items) values.push(value);
    if ((fault = read.fault)) break;
  }
  assert.equal(JSON.stringify(values), JSON.stringify(expected.items.map((item) => item.value)));
  if (expected.fault) assert.deepEqual(fault, expected.fault);
}

test("the ranges give each record exactly once, in order", () =>
  forSeeds(500, (rng) => checkSample(sample(rng), rng)));

test("the ranges give each record exactly once, in order, across blocks", () =>
  forSeeds(10, (rng) => checkSample(sample(rng, { large: true }), rng)));

test("each cut is the first record from a multiple of `bytes`", () =>
  forSeeds(12, async (rng) => {
    const { data, options, saved } = sample(rng, { large: true, range: false, csv: false });
    const step = rng.pick([1, 700, 5000, 30_000]);
    const plain = { ...options, maxRecordBytes: Infinity, invalid: "replace" };
    const starts = oracle(data, plain, saved).map((record) => record.start);
    if (starts.length === 0) return;
    const cell = (offset) => Math.floor(offset / step);
    const ranges = await partition(anySeekable(data, rng), { ...options, bytes: step });
    assert.equal(
      ranges.map((range) => range.start).join(),
      starts.filter((start, i) => i === 0 || cell(start) > cell(starts[i - 1])).join(),
    );
  }));

test("equal lines are shared out equally", async () => {
  assert.deepEqual(await pairs("a\nb\nc\nd\ne\nf\n", { parts: 3 }), [[0, 4], [4, 8], [8, 12]]);
});

test("there are no more ranges than records", async () => {
  assert.deepEqual(await pairs("a\r\nb", { parts: Number.MAX_SAFE_INTEGER }), [[0, 3], [3, 4]]);
  assert.deepEqual(await pairs("abcdefghi", { bytes: 3 }), [[0, 9]]);
  assert.deepEqual(await pairs("", { parts: 4 }), []);
  assert.deepEqual(await pairs("\ufeff", { parts: 4 }), []);
});

test("`start` and `end` choose records, and the ranges hold those whole", async () => {
  const text = "aa\nbb\ncc\ndd\n";
  assert.deepEqual(await pairs(text, { parts: 9, start: 1, end: 7 }), [[3, 6], [6, 9]]);
  assert.deepEqual(await pairs(text, { parts: 9, start: 1, end: 3 }), []);
  assert.deepEqual(await pairs(text, { parts: 9, start: 90 }), []);
});

test("a delimiter of bytes takes the input as it is", async () => {
  const data = Uint8Array.of(0x1f, 0x8b, 8, 0xff, 7, 0xff, 7);
  const delimiter = Uint8Array.of(0xff);
  assert.deepEqual(await pairs(data, { bytes: 1, delimiter }), [[0, 4], [4, 6], [6, 7]]);
});

test("a terabyte is cut by reading a few KiB at each cut", async () => {
  const page = bytes(`${"x".repeat(99)}\n`.repeat(100));
  let bytesRead = 0;
  const source = {
    size: () => 1e12,
    read(offset, length) {
      const piece = page.subarray(offset % 100, offset % 100 + length);
      bytesRead += piece.length;
      return piece;
    },
  };
  const ranges = await partition(source, { parts: 777 });
  assert.equal(ranges.length, 777);
  assert(ranges.every(({ start, end }) => start % 100 === 0 && end - start - 1e12 / 777 < 100));
  assert(bytesRead < 777 * 4096, `${bytesRead} bytes were read`);
});

test("a record that spans many cuts is read once", async () => {
  const data = bytes(`a\n${"x".repeat(3e6)}\nb\n`);
  for (const parts of [300, 1e15]) {
    const source = shortReads(data);
    assert.equal((await partition(source, { parts })).at(-1).start, 3e6 + 3);
    assert(source.bytesRead < 1.1 * data.length);
  }
});

test("a URL takes one small request for each cut, several at a time", async () => {
  const data = bytes("a line of text\n".repeat(200_000));
  const seen = { requests: 0, sent: 0, open: 0, mostOpen: 0 };
  async function fetch(_, { headers }) {
    const [start, last] = new Headers(headers).get("range").match(/\d+/g).map(Number);
    const body = data.slice(start, last + 1);
    seen.requests++;
    seen.sent += start > 0 ? body.length : 0;
    seen.mostOpen = Math.max(seen.mostOpen, ++seen.open);
    await new Promise((resolve) => setTimeout(resolve));
    seen.open--;
    const range = `bytes ${start}-${start + body.length - 1}/${data.length}`;
    return new Response(body, { status: 206, headers: { "content-range": range, etag: '"1"' } });
  }
  const ranges = await partition(fromUrl("http://127.0.0.1/log", { fetch }), { parts: 20 });
  assert.deepEqual(ranges, await partition(data, { parts: 20 }));
  assert.deepEqual([seen.requests, seen.mostOpen], [20, 8]);
  assert(seen.sent < 20 * 4096);
});

test("gzip and streams cannot be cut", async () => {
  await assert.rejects(partition(gzipSync("a\nb\n"), { parts: 2 }), { code: "not_seekable" });
  await assert.rejects(partition(watched(["a\n"]).stream, { parts: 2 }), { code: "not_seekable" });
});

test("with csv, a start inside a record is refused", async () => {
  await assert.rejects(pairs("a,b\nc,d\n", { parts: 2, csv: true, start: 1 }), {
    code: "unsupported",
  });
});

test("it takes exactly one of `parts` and `bytes`", async () => {
  for (const options of [undefined, {}, { parts: 2, bytes: 2 }, { parts: "2" }]) {
    await assert.rejects(pairs("a\n", options), TypeError);
  }
  for (const options of [{ parts: 0 }, { bytes: 1.5 }, { parts: Infinity }]) {
    await assert.rejects(pairs("a\n", options), RangeError);
  }
});

test("progress rises to the size, and an abort ends the reading", async () => {
  const data = bytes("a line of text\n".repeat(100_000));
  for (const csv of [false, true]) {
    const seen = [];
    await partition(new Blob([data]), { parts: 50, csv, onProgress: (p) => seen.push(p) });
    assert(seen.length > 10 && seen.every((p, i) => p.bytesRead > (seen[i - 1]?.bytesRead ?? 0)));
    assert.deepEqual(seen.at(-1), { bytesRead: data.length, totalBytes: data.length });

    const stop = new AbortController();
    const source = shortReads(data);
    const options = { parts: 50, csv, signal: stop.signal, onProgress: () => stop.abort("enough") };
    await assert.rejects(partition(source, options), (reason) => reason === "enough");
    assert(source.bytesRead < 100_000);
  }
});
