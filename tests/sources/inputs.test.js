// The kinds of input, and what is wrong with a call.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Readable } from "node:stream";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  batch,
  ChunkStream,
  countLines,
  head,
  lineAt,
  LineStream,
  readChunks,
  readLines,
  readLinesReverse,
  readRecords,
  tail,
} from "@chunkwise/core";
import { rangeFeed } from "#src/sources/range_feed";
import { bytes, chunks, drain, refilling, shortReads, watched } from "../support/inputs.js";
import { valueReaders } from "../support/value_readers.js";

test("every kind of input gives the same lines", async () => {
  const text = "a\r\né\n";
  const inputs = [
    bytes(text),
    Buffer.from(text),
    new Blob([text]),
    new Blob([text]).stream(),
    new Response(text),
    new Request("http://localhost/", { method: "POST", body: text }),
    new Set(chunks("a\r", "\né\n")),
    Readable.from([Buffer.from(text)]),
    shortReads(bytes(text), () => 3),
  ];
  for (const input of inputs) assert.deepEqual(await readLines(input).toArray(), ["a", "é"]);
});

for (const { name, read, front, record, last, value } of valueReaders) {
  test(`${name}: every kind of input gives the same values`, async () => {
    const text = front + record("a") + record("😀") + last("c");
    const data = bytes(text);
    const single = Array.from(data, (byte) => Uint8Array.of(byte));
    const inputs = [
      data,
      data.slice().buffer,
      Buffer.from(text),
      gzipSync(text),
      new Blob([text]),
      new Blob([text]).stream(),
      { readable: new Blob([text]).stream() },
      Promise.resolve(new Response(text)),
      new Request("http://localhost/", { method: "POST", body: text }),
      new Set(single),
      refilling(single),
      refilling([data.subarray(0, 20), data.subarray(20)]),
      Readable.from([Buffer.from(text)]),
      Readable.from(text.split("")),
      shortReads(data, () => 3),
    ];
    for (const [i, input] of inputs.entries()) {
      assert.deepEqual(await read(input).toArray(), ["a", "😀", "c"].map(value), `input ${i}`);
    }
  });

  test(`${name}: a fault of the input is no bad record`, async () => {
    const options = { onError: assert.fail };
    assert.throws(() => read("data.txt"), { name: "TypeError", message: /fromFile/ });
    const page = new Response(front + last("a"), { status: 404 });
    await assert.rejects(read(page, options).toArray(), { code: "http", status: 404 });
    const data = bytes(front + record("a") + record("b").slice(0, 3));
    assert.deepEqual(await drain(read({ ...shortReads(data), size: () => 999 }, options)), {
      items: [value("a")],
      fault: { code: "source_changed", offset: data.length },
    });
  });

  test(`${name}: progress rises to the input's size`, async () => {
    const data = bytes(front + record("a").repeat(30_000) + last("b"));
    for (const [input, totalBytes] of [[data, data.length], [[data], undefined]]) {
      const reports = [];
      await read(input, { onProgress: (report) => reports.push(report) }).toArray();
      assert.deepEqual(reports.at(-1), { bytesRead: data.length, totalBytes });
      assert(reports.every((report, i) => report.bytesRead >= (reports[i - 1]?.bytesRead ?? 0)));
    }
  });
}

test("a missing body and an empty Blob are empty input", async () => {
  assert.equal(await countLines(new Response(null, { status: 204 })), 0);
  assert.equal(await countLines(new Request("http://localhost/")), 0);
  assert.deepEqual(await readLinesReverse(new Blob([])).toArray(), []);
});

test("an error page is not data, and its body is cancelled", async () => {
  const { stream, seen } = watched(["Not found\n".repeat(300)]);
  const records = readLines(new Response(stream, { status: 404 }));
  await assert.rejects(records.toArray(), { name: "ChunkwiseError", code: "http", status: 404 });
  assert.equal(seen.cancelled, true);
});

test("a Node stream is destroyed when reading stops, also before it began", async () => {
  const [read, unread] = [0, 1].map(() => new Readable({ read() {} }));
  read.push("a\nb\n");
  assert.deepEqual(await head(read, 1), ["a"]);
  await readLines(unread).cancel();
  assert.deepEqual([read.destroyed, unread.destroyed], [true, true]);
});

test("a string is refused with what to pass instead", async () => {
  assert.throws(() => readLines("app.log"), { name: "TypeError", message: /fromFile.*Blob/ });
  await assert.rejects(countLines(["a\n"]), { name: "TypeError", message: /TextEncoder/ });
  for (const input of [undefined, 5, {}, { readable: true }, new Uint16Array(1)]) {
    assert.throws(() => readLines(input), TypeError);
  }
});

test("a stream cannot be read in reverse, and is cancelled", async () => {
  const { stream, seen } = watched(["a\n"]);
  const records = readLinesReverse(stream);
  await assert.rejects(records.toArray(), { code: "not_seekable" });
  assert.equal(seen.cancelled, true);
});

test("a source that ends before its size has changed", async () => {
  const source = { ...shortReads(bytes("a\nb\nc")), size: () => 9 };
  assert.deepEqual(await drain(readLines(source)), {
    items: ["a", "b"],
    fault: { code: "source_changed", offset: 5 },
  });
  await assert.rejects(tail(source), { code: "source_changed" });
});

test("a source that breaks its contract is told so", async () => {
  await assert.rejects(countLines({ size: () => NaN, read: () => bytes("a") }), /size\(\)/);
  await assert.rejects(countLines({ size: () => 1, read: () => bytes("ab") }), /more than/);
});

test("offsets past 4 GiB are right", async () => {
  const size = 5 * 2 ** 30;
  const source = {
    size: () => size,
    read: (offset, length) =>
      new Uint8Array(length).map((_, i) =>
        (offset + i) % 8 === 7 ? 10 : 48 + (offset + i) / 2 ** 30
      ),
  };
  const start = 2 ** 32 - 8;
  assert.deepEqual(await readLines(source, { start, end: start + 9 }).withOffsets().toArray(), [
    { value: "3333333", start, end: start + 8 },
    { value: "4444444", start: start + 8, end: start + 16 },
  ]);
  assert.deepEqual(await tail(source, 1), ["4444444"]);
});

test("progress rises to the total: the input's size, or the range's", async () => {
  const data = bytes("123456789\n".repeat(30_000));
  const headers = { "content-length": "300000" };
  for (
    const [read, input, options, totalBytes] of [
      [readLines, data, {}, 300_000],
      [readLinesReverse, data, {}, 300_000],
      [readChunks, data, {}, 300_000],
      [readLines, data, { start: 100_000, end: 250_000 }, 150_000],
      [readLines, new Response(data, { headers }), {}, 300_000],
      [readRecords, [data], {}, undefined],
    ]
  ) {
    const reports = [];
    await read(input, { ...options, onProgress: (report) => reports.push(report) }).toArray();
    assert.deepEqual(reports.at(-1), { bytesRead: totalBytes ?? 300_000, totalBytes });
    assert(reports.every((report, i) => report.bytesRead >= (reports[i - 1]?.bytesRead ?? 0)));
  }
});

test("a bad option throws at the call, names itself, and leaves the input alone", async () => {
  const { stream, seen } = watched(["a"]);
  for (
    const [options, type] of [
      [{ delimiter: "" }, RangeError],
      [{ delimiter: /\n/ }, TypeError],
      [{ delimiter: "\ud800" }, TypeError],
      [{ delimiter: bytes("\n") }, TypeError],
      [{ allowCR: "no" }, TypeError],
      [{ disposition: "keep" }, TypeError],
      [{ unterminated: true }, TypeError],
      [{ start: -1 }, RangeError],
      [{ start: "1" }, TypeError],
      [{ end: 1, start: 2 }, RangeError],
      [{ maxRecordBytes: 1.5 }, RangeError],
      [{ oversize: "drop" }, TypeError],
      [{ onOversize: 1 }, TypeError],
      [{ csv: "," }, TypeError],
      [{ csv: { separator: "ab" } }, TypeError],
      [{ delimiter: '"', csv: true }, RangeError],
      [{ encoding: "klingon" }, RangeError],
      [{ invalid: "ignore" }, TypeError],
      [{ decompress: "xz" }, TypeError],
      [{ resume: 5 }, TypeError],
      [{ resume: {}, start: 0 }, TypeError],
      [{ signal: {} }, TypeError],
      [{ onProgress: "log" }, TypeError],
    ]
  ) {
    const expected = { name: type.name, message: new RegExp("`" + Object.keys(options)[0]) };
    assert.throws(() => readLines(stream, options), expected);
    assert.throws(() => new LineStream(options), expected);
    await assert.rejects(tail(stream, 1, options), expected);
  }
  assert.throws(() => new ChunkStream({ size: 0 }), RangeError);
  assert.throws(() => batch(stream, 0), RangeError);
  await assert.rejects(head(stream, -1), RangeError);
  await assert.rejects(lineAt(stream, 0), RangeError);
  assert.deepEqual([seen.pulls, seen.cancelled, stream.locked], [0, false, false]);
});

test("short reads do not cost a buffer each", async () => {
  const size = 200_000;
  const buffers = new Set();
  const handle = {
    serial: true,
    readInto(target) {
      buffers.add(target.buffer);
      return Promise.resolve(100);
    },
  };
  const feed = rangeFeed(handle, 0, Infinity, size);
  let length = 0;
  for (let chunk; (chunk = await feed.next());) length += chunk.length;
  assert.equal(length, size);
  assert.ok(buffers.size <= 6, `${buffers.size} buffers`);
});
