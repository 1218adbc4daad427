import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { ByteReader } from "@chunkwise/core";
import { anyInput, bytes, chunks, forever, hex, shortReads, watched } from "../support/inputs.js";
import { oracle } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";

const over = (text, options) => new ByteReader(bytes(text), options);

async function allLines(reader, options) {
  const lines = [];
  for (let line; (line = await reader.readLine(options)) !== null;) lines.push(line);
  return lines;
}

test("any mix of calls agrees with a whole buffer, also when none is awaited", () =>
  forSeeds(500, async (rng) => {
    const parts = [
      "a",
      "b",
      "==",
      "=",
      "\n",
      "\r",
      "\r\n",
      "x".repeat(rng.pick([1, 1, 300, 3000])),
    ];
    const data = bytes(Array.from({ length: rng.int(0, 40) }, () => rng.pick(parts)).join(""));
    const reader = new ByteReader(anyInput(data, rng));
    const awaited = rng.chance(0.5);
    const [actual, expected] = [[], []];
    let at = 0;
    for (let i = 0; i < 25; i++) {
      const left = data.subarray(at);
      const n = rng.int(1, 6);
      const record = (options, saved) => oracle(left, options, saved)[0] ?? { value: null, end: 0 };
      const [call, { value, end }] = rng.pick([
        () => [reader.readByte(), { value: left[0] ?? null, end: 1 }],
        () => [reader.peek(n), { value: left.length ? left.slice(0, n) : null, end: 0 }],
        () => [reader.skip(n), { value: Math.min(n, left.length), end: n }],
        () => [reader.atEnd(), { value: left.length === 0, end: 0 }],
        () => [reader.readLine(), record({}, {})],
        () => [reader.readLine({ disposition: "suffix" }), record({ disposition: "suffix" }, {})],
        () => [reader.readUntil("=="), record({ delimiter: "==" })],
        () => [
          reader.readExactly(n).catch((error) => error.code),
          left.length >= n
            ? { value: left.slice(0, n), end: n }
            : { value: left.length ? "unexpected_end" : null, end: 0 },
        ],
      ])();
      at = Math.min(at + end, data.length);
      expected.push(value);
      actual.push(awaited ? await call : call);
      if (awaited) assert.equal(reader.offset, at);
    }
    const rest = await reader.rest().toArray();
    assert.deepEqual(await Promise.all(actual), expected);
    assert(Buffer.concat(rest).equals(data.subarray(at)));
  }));

test("readLines takes whole lines until they exceed the hint", async () => {
  const counts = [];
  for (const hint of [0, 1, 3, 4, 7, 8, 100]) {
    counts.push((await over("one\ntwo\nthree\nfour\n").readLines(hint)).length);
  }
  assert.deepEqual(counts, [4, 1, 1, 2, 2, 3, 4]);
  const reader = new ByteReader(chunks("one\nt", "wo\r", "\nthree"));
  assert.deepEqual(await reader.readLines(4), ["one", "two"]);
  assert.deepEqual(await reader.readLines(0), ["three"]);
  assert.deepEqual(await reader.readLines(0), []);
});

test("readLines loses no line to a fault", async () => {
  const reader = new ByteReader(hex("61 0a e9 0a"));
  await assert.rejects(reader.readLines(0), { code: "invalid_encoding", offset: 2 });
  assert.deepEqual(await reader.readLines(100), ["a"]);
  await assert.rejects(reader.readLines(100), { code: "invalid_encoding", offset: 2 });
  assert.deepEqual(await reader.readUntil("\n"), hex("e9"));
});

test("readLine with max gives whole characters, and goes on with the line", () =>
  forSeeds(8, async (rng) => {
    const read = (text, options, settings) =>
      allLines(new ByteReader(anyInput(bytes(text), rng), settings), options);
    assert.deepEqual(await read("abcde\nfg\r\n\nh", { max: 2 }), ["ab", "cd", "e", "fg", "", "h"]);
    assert.deepEqual(await read("a€😀\né", { max: 3 }), ["a", "€", "😀", "é"]);
    assert.deepEqual(await read("€\r\n€", { max: 1 }), ["€", "€"]);
    const suffix = { max: 3, disposition: "suffix" };
    assert.deepEqual(await read("ab\r\ncd\nefgh", suffix), ["ab", "\r\n", "cd\n", "efg", "h"]);
    assert.deepEqual(await read("a\r\n", { ...suffix, max: 1 }), ["a", "\r", "\n"]);
    assert.deepEqual(await read("a<br>b", suffix, { delimiter: "<br>" }), ["a", "<br>", "b"]);
    assert.deepEqual(await read("abcdef", { max: 2 }, { maxRecordBytes: 2 }), ["ab", "cd", "ef"]);
  }));

test("bytes are taken as they are, unless an option says otherwise", async () => {
  assert.equal(await over("\ufeffa\n").readLine(), "\ufeffa");
  const packed = gzipSync("a\nb");
  assert.equal(await new ByteReader(packed).readByte(), 0x1f);
  assert.deepEqual(await allLines(new ByteReader(packed, { decompress: "gzip" })), ["a", "b"]);
  const wide = new ByteReader(hex("ff 0a 27 0a 00 62 00"), { encoding: "utf-16le" });
  await wide.skip(1);
  assert.deepEqual(await allLines(wide), ["✊", "b"]);
  assert.deepEqual(await allLines(over("a\rb\n", { allowCR: false })), ["a\rb"]);
});

test("read gives what has arrived, and a line needs no byte after its end", async () => {
  const reader = new ByteReader(watched(["ab\ncd"], { hang: true }).stream);
  assert.equal(await reader.readLine(), "ab");
  assert.deepEqual(await reader.read(100), bytes("cd"));
  assert.deepEqual(await reader.readExactly(0), bytes(""));
  await reader.close();
});

test("skip seeks where it can", async () => {
  const data = new Uint8Array(5_000_000).fill(7, 4_000_001);
  const source = shortReads(data);
  const reader = new ByteReader(source);
  await reader.readByte();
  assert.equal(await reader.skip(4_000_000), 4_000_000);
  assert.deepEqual([await reader.readByte(), reader.offset], [7, 4_000_002]);
  assert.equal(await reader.skip(2 ** 40), 999_998);
  assert.equal(await reader.atEnd(), true);
  assert(source.bytesRead < 200_000);
  assert.equal(await new ByteReader([data]).skip(2 ** 40), 5_000_000);
});

test("maxRecordBytes refuses an endless line, and a length that is too large", async () => {
  const { stream, seen } = watched(forever("x".repeat(100)));
  const reader = new ByteReader(stream, { maxRecordBytes: 1000 });
  await assert.rejects(reader.readExactly(2 ** 32), { code: "record_too_large", offset: 0 });
  assert.equal(seen.pulls, 0);
  await assert.rejects(reader.readLine(), { code: "record_too_large", offset: 0 });
  assert.deepEqual([seen.pulls, seen.cancelled], [11, true]);
});

test("buffered bytes come before the source's error", async () => {
  const error = new Error("gone");
  const reader = new ByteReader(watched(["a\nb"], { error }).stream);
  assert.equal(await reader.readLine(), "a");
  await assert.rejects(reader.readLine(), error);
  assert.equal(await reader.readByte(), 98);
  await assert.rejects(reader.readByte(), error);
});

test("close and abort cancel the input, and end a call that waits", async () => {
  for (const how of ["close", "abort"]) {
    const { stream, seen } = watched(["ab"], { hang: true });
    const controller = new AbortController();
    const reader = new ByteReader(stream, { signal: controller.signal });
    await reader.readByte();
    const expected = how === "close" ? /closed/ : /enough/;
    const waiting = assert.rejects(reader.readLine(), expected);
    await (how === "close" ? reader.close() : controller.abort(new Error("enough")));
    await waiting;
    await assert.rejects(reader.readByte(), expected);
    assert.equal(seen.cancelled, true);
  }
});

test("rest has the offsets of the input, and takes the reader's place", async () => {
  const reader = new ByteReader(chunks("ab", "cd"));
  await reader.readByte();
  const rest = reader.rest().withOffsets();
  await assert.rejects(reader.readByte(), TypeError);
  const spans = (await rest.toArray()).map(({ start, end }) => [start, end]);
  assert.deepEqual(spans, [[1, 2], [2, 4]]);
});

test("a bad argument is a rejection, and a bad option throws", async () => {
  const reader = over("abc");
  await assert.rejects(reader.read(0), RangeError);
  await assert.rejects(reader.readExactly(1.5), RangeError);
  await assert.rejects(reader.skip(-1), RangeError);
  await assert.rejects(reader.readUntil(""), RangeError);
  await assert.rejects(reader.readLine({ disposition: "prefix" }), TypeError);
  assert.throws(() => over("", { csv: true }), TypeError);
  assert.equal(reader.offset, 0);
});

test("an abort is honoured when the rest of the input is already buffered", async () => {
  const controller = new AbortController();
  const reason = new Error("enough");
  const reader = new ByteReader(bytes("a\nb\n"), { signal: controller.signal });
  await reader.peek(100);
  controller.abort(reason);
  await assert.rejects(reader.readLine(), reason);
  await assert.rejects(reader.readByte(), reason);
});

test("all bytes that it gives can be transferred, with no harm to later reads", () =>
  forSeeds(100, async (rng) => {
    const data = Uint8Array.from({ length: rng.pick([20, 6000]) }, () => rng.int(0, 9));
    const [input, options] = rng.pick([
      () => [anyInput(data.slice(), rng)],
      () => [[Buffer.from(data)]],
      () => [gzipSync(data), { decompress: "gzip" }],
    ])();
    const reader = new ByteReader(input, options);
    function checkAndTransfer(value, start) {
      assert.equal(value.buffer.byteLength, value.length);
      const moved = structuredClone(value, { transfer: [value.buffer] });
      assert.deepEqual(moved, data.slice(start, start + moved.length));
    }
    for (let i = 0; i < 12; i++) {
      const start = reader.offset;
      const n = rng.int(0, Math.min(data.length - start, rng.pick([1, 900])));
      const value = await rng.pick([
        () => reader.read(n + 1),
        () => reader.peek(n),
        () => reader.readExactly(n),
        () => reader.readUntil(Uint8Array.of(7)),
      ])();
      if (value) checkAndTransfer(value, start);
    }
    let at = reader.offset;
    for await (const { value, start, end } of reader.rest().withOffsets()) {
      assert.deepEqual([start, end], [at, at += value.length]);
      checkAndTransfer(value, start);
    }
    assert.equal(at, data.length);
  }));

test("no byte is lost when it gives back the room of a large read", () =>
  forSeeds(4, async (rng) => {
    const data = new Uint8Array(24_000_000);
    for (let at = 0; at < data.length; at += 97) data[at] = at % 251;
    const reader = new ByteReader(anyInput(data, rng));
    for (let at = 0; at < data.length;) {
      const n = Math.min(data.length - at, rng.pick([5, 70_000, 2_000_000, 6_000_000]));
      const call = rng.pick(["peek", "readExactly"]);
      assert.equal(Buffer.compare(await reader[call](n), data.subarray(at, at + n)), 0);
      if (call !== "peek") at += n;
      assert.equal(reader.offset, at);
    }
    assert.equal(await reader.atEnd(), true);
  }));

test("close may come at any moment of a call, and leaves the offset where it was", async () => {
  for (const call of [(reader) => reader.readLine(), (reader) => reader.skip(150_000)]) {
    for (let ticks = 0; ticks < 100; ticks++) {
      const reader = over("a".repeat(200_000));
      await reader.readByte();
      const outcome = call(reader).catch((error) => error.message);
      for (let i = 0; i < ticks; i++) await undefined;
      const { offset } = reader;
      await Promise.all([reader.close(), reader.close()]);
      assert(["a".repeat(199_999), 150_000, "The ByteReader is closed."].includes(await outcome));
      assert.equal(reader.offset, offset);
    }
  }
});
