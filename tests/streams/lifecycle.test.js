// When input is read and let go of, however a result is consumed.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  batch,
  BatchStream,
  ChunkStream,
  countLines,
  head,
  lineAt,
  LineStream,
  readChunks,
  readLines,
  readLinesReverse,
  readRecords,
  Records,
  tail,
} from "@chunkwise/core";
import { bytes, chunks, forever, hex, pause, refilling, watched } from "../support/inputs.js";
import { valueReaders } from "../support/value_readers.js";

/** The ways through a result stream. Each calls `take` for every value. */
const WAYS = {
  async "for await"(records, take) {
    for await (const value of records) take(value);
  },
  async batches(records, take) {
    for await (const values of records.batches()) values.forEach((value) => take(value));
  },
  async withOffsets(records, take) {
    for await (const { value } of records.withOffsets()) take(value);
  },
  async batch(records, take) {
    for await (const [value] of batch(records, 1)) take(value);
  },
  async getReader(records, take) {
    const reader = records.getReader();
    try {
      for (let step; !(step = await reader.read()).done;) take(step.value);
    } finally {
      await reader.cancel().catch(() => {});
    }
  },
  pipeTo: (records, take) =>
    records.pipeTo(new WritableStream({ write: (value) => void take(value) })),
};

for (const [way, consume] of Object.entries(WAYS)) {
  test(`${way}: every line comes before the error, and the input is cancelled`, async () => {
    const { stream, seen } = watched([hex("61 0a 62 0a 63 0a e9 0a")], { hang: true });
    const got = [];
    await assert.rejects(consume(readLines(stream), (line) => got.push(line)), {
      code: "invalid_encoding",
    });
    assert.deepEqual([got, seen.cancelled], [["a", "b", "c"], true]);
  });

  test(`${way}: the source's own error passes through, after its whole lines`, async () => {
    const error = new Error("gone");
    const got = [];
    const records = readLines(watched(["a\nb", "\nc"], { error }).stream);
    await assert.rejects(consume(records, (line) => got.push(line)), (thrown) => thrown === error);
    assert.deepEqual(got, ["a", "b"]);
  });

  test(`${way}: leaving early cancels the input`, async () => {
    const { stream, seen } = watched(forever("a\n"));
    await assert.rejects(consume(readLines(stream), () => assert.fail("enough")), /enough/);
    assert.deepEqual([seen.cancelled, stream.locked], [true, false]);
  });

  test(`${way}: an abort ends a wait for input`, async () => {
    const { stream, seen } = watched(["a\n"], { hang: true });
    const controller = new AbortController();
    const records = readLines(stream, { signal: controller.signal });
    const reading = consume(records, () => setTimeout(() => controller.abort("why")));
    await assert.rejects(reading, (reason) => reason === "why");
    assert.equal(seen.reason, "why");
  });
}

for (const { name, read, front, record, bad, code, value } of valueReaders) {
  const two = front + record("a") + record("b");
  const testEachWay = (what, check) =>
    test(`${name}: ${what}`, async () => {
      for (const [way, consume] of Object.entries(WAYS)) await check(consume, way);
    });

  testEachWay(
    "a bad record comes after the values before it, and cancels",
    async (consume, way) => {
      const { stream, seen } = watched([two + bad + record("c")], { hang: true });
      const got = [];
      await assert.rejects(consume(read(stream), (item) => got.push(item)), { code }, way);
      assert.deepEqual([got, seen.cancelled], [["a", "b"].map(value), true], way);
    },
  );

  testEachWay("onError gets a bad record, but not the source's error", async (consume, way) => {
    const error = new Error("gone");
    const { stream } = watched([two, bad, record("c"), record("d").slice(0, 3)], { error });
    const [got, codes] = [[], []];
    const records = read(stream, { onError: ({ code }) => codes.push(code) });
    await assert.rejects(consume(records, (item) => got.push(item)), (e) => e === error, way);
    assert.deepEqual([got, codes], [["a", "b", "c"].map(value), [code]], way);
  });

  testEachWay("leaving early cancels the input", async (consume, way) => {
    const { stream, seen } = watched([two], { hang: true });
    await assert.rejects(consume(read(stream), () => assert.fail("enough")), /enough/, way);
    assert.deepEqual([seen.cancelled, stream.locked], [true, false], way);
  });

  testEachWay("an abort ends a wait for input, or for onError", async (consume, way) => {
    for (const text of [front + record("a").slice(0, 3), two, two + bad]) {
      const { stream, seen } = watched([text], { hang: true });
      const controller = new AbortController();
      const onError = () => new Promise(() => {});
      const reading = consume(read(stream, { signal: controller.signal, onError }), () => {});
      setTimeout(() => controller.abort("why"), 2);
      await assert.rejects(reading, (reason) => reason === "why", way);
      assert.equal(seen.reason, "why", way);
    }
  });

  test(`${name}: nothing is read before the first pull, and cancel reaches the input`, async () => {
    const { stream, seen } = watched([two]);
    await read(stream).cancel("why");
    assert.deepEqual(seen, { pulls: 0, cancelled: true, reason: "why" });
  });

  test(`${name}: a timer can abort endless bad records`, async () => {
    function* input() {
      yield bytes(two);
      yield* forever(bad.repeat(100));
    }
    const controller = new AbortController();
    setTimeout(() => controller.abort("why"), 5);
    const records = read(input(), { signal: controller.signal, onError() {} });
    await assert.rejects(records.toArray(), (reason) => reason === "why");
  });
}

test("nothing is read before the first pull, and nothing is lost meanwhile", async () => {
  const { stream, seen } = watched(["a\n", "b\n"]);
  const records = readLines(stream);
  await pause(100);
  assert(records instanceof ReadableStream && records instanceof Records);
  assert.equal(seen.pulls, 0);
  assert.deepEqual(await records.toArray(), ["a", "b"]);
});

test("a slow consumer slows the source", async () => {
  const { stream, seen } = watched(forever("line\n"));
  const reader = readLines(stream).getReader();
  await reader.read();
  await pause(20);
  assert.equal(seen.pulls, 1);
  await reader.cancel();
});

test("a line comes as soon as its delimiter is complete; a last CR waits", async () => {
  const lines = new LineStream();
  const writer = lines.writable.getWriter();
  const iterator = lines.readable[Symbol.asyncIterator]();
  writer.write(bytes("ab\nc\r"));
  assert.equal((await iterator.next()).value, "ab");
  const second = iterator.next();
  assert.equal(await Promise.race([second, pause(20)]), undefined);
  writer.write(bytes("d"));
  assert.equal((await second).value, "c");
  await iterator.return();
});

test("cancel and an abort before the first pull cancel the input", async () => {
  const cancelled = watched(["a"]);
  await readLines(cancelled.stream).cancel("why");
  const aborted = watched(["a"]);
  const records = readLines(aborted.stream, { signal: AbortSignal.abort("why") });
  await assert.rejects(records.toArray(), (reason) => reason === "why");
  for (const { seen } of [cancelled, aborted]) {
    assert.deepEqual(seen, { pulls: 0, cancelled: true, reason: "why" });
  }
});

test("no line follows an abort, though its block is ready", async () => {
  const controller = new AbortController();
  const iterator = readLines(bytes("a\nb\n"), { signal: controller.signal }).values();
  await iterator.next();
  controller.abort();
  await assert.rejects(iterator.next(), { name: "AbortError" });
  assert.equal((await iterator.next()).done, true);
});

test("an abort reaches functions that return a promise, also over a stuck generator", async () => {
  async function* stuck() {
    yield bytes("a\n");
    await new Promise(() => {});
  }
  for (const run of [countLines, ...[head, tail, lineAt].map((f) => (i, o) => f(i, 5, o))]) {
    const controller = new AbortController();
    setTimeout(() => controller.abort("why"), 5);
    await assert.rejects(run(stuck(), { signal: controller.signal }), (reason) => reason === "why");
  }
});

test("a timer can abort endless input that is always ready", async () => {
  const controller = new AbortController();
  setTimeout(() => controller.abort("why"), 1);
  const counting = countLines(forever("line\n".repeat(1000)), { signal: controller.signal });
  await assert.rejects(counting, (reason) => reason === "why");
});

test("head returns from a response whose clone is still unread", async () => {
  const response = new Response(watched(["a\nb\n"], { hang: true }).stream);
  const clone = response.clone();
  assert.deepEqual(await head(response, 1), ["a"]);
  assert.deepEqual(await head(clone, 2), ["a", "b"]);
});

test("ways of reading can be mixed without losing or repeating a line", async () => {
  const records = readLines(chunks("a\nb\n", "c\nd\ne\nf\n"));
  const reader = records.getReader();
  const got = [(await reader.read()).value, (await reader.read()).value];
  // This read is given up, so its line stays in the stream's queue.
  reader.read().catch(() => {});
  reader.releaseLock();
  for await (const line of records.values({ preventCancel: true })) {
    if (got.push(line) === 4) break;
  }
  assert.deepEqual(got, ["a", "b", "c", "d"]);
  assert.deepEqual(await records.withOffsets().toArray(), [
    { value: "e", start: 8, end: 10 },
    { value: "f", start: 10, end: 12 },
  ]);
});

test("steps that are asked for all at once come in order", async () => {
  const records = readLines(chunks("a\nb\n", "c\n", "d"));
  const iterator = records[Symbol.asyncIterator]();
  assert.throws(() => records.getReader(), TypeError);
  const steps = await Promise.all(Array.from({ length: 6 }, () => iterator.next()));
  assert.deepEqual(steps.map((step) => step.value), ["a", "b", "c", "d", undefined, undefined]);
  assert.equal((await records.getReader().read()).done, true);
});

test("readers that take turns do not disturb each other", async () => {
  const options = { maxRecordBytes: 2, oversize: "skip" };
  const [left, right] = ["a\nlong\nb\nlong\nc\n", "long\n1\n\nlong\n2"]
    .map((text) => readLines(bytes(text), options).toArray());
  assert.deepEqual([await left, await right], [["a", "b", "c"], ["1", "", "2"]]);
});

test("bytes handed out never change, though the input refills one buffer", async () => {
  const pieces = chunks("ab\nc", "d\nef");
  assert.deepEqual(await readRecords(refilling(pieces)).toArray(), chunks("ab", "cd", "ef"));
  assert.deepEqual(await readChunks(refilling(pieces)).toArray(), pieces);

  const stream = new ChunkStream({ size: 3 });
  const result = stream.readable.toArray();
  const writer = stream.writable.getWriter();
  for await (const piece of refilling(pieces)) await writer.write(piece);
  await writer.close();
  assert.deepEqual(await result, chunks("ab\n", "cd\n", "ef"));
});

test("transform streams pass on errors, cancellation and backpressure", async () => {
  const error = new Error("gone");
  const got = [];
  const batches = watched(["a\nb\n", "c\n"], { error }).stream
    .pipeThrough(new LineStream()).pipeThrough(new BatchStream({ size: 2 }));
  await assert.rejects(WAYS["for await"](batches, (lines) => got.push(lines)), error);
  assert.deepEqual(got, [["a", "b"], ["c"]]);

  const { stream, seen } = watched(forever("a\n"));
  const transform = new LineStream();
  assert(transform instanceof TransformStream);
  for await (const _ of stream.pipeThrough(transform)) {
    await pause(20);
    break;
  }
  await pause(20);
  assert(seen.cancelled && seen.pulls < 5);
});

test("a source with open is opened once for each operation, and closed", async () => {
  const calls = [];
  const source = {
    size: () => assert.fail("only what open returns is read"),
    read: () => assert.fail("only what open returns is read"),
    open() {
      calls.push("open");
      const read = (offset, length) => bytes("a\nb\n").subarray(offset, offset + length);
      return Promise.resolve({ size: () => 4, read, close: () => void calls.push("close") });
    },
  };
  for await (const _ of readLinesReverse(source)) break;
  assert.deepEqual(await tail(source, 1, { csv: true }), ["b"]);
  await assert.rejects(countLines(source, { csv: true, start: 1 }), { code: "unsupported" });
  await readLines(source).cancel();
  assert.deepEqual(calls, ["open", "close", "open", "close", "open", "close"]);
});

test("an abort ends the batches of a chunk that has already arrived", async () => {
  const controller = new AbortController();
  const chunk = bytes("line\n".repeat(100_000));
  const batches = readLines([chunk], { signal: controller.signal }).batches();
  for (let i = 0; i < 3; i++) assert.equal((await batches.next()).value[0], "line");
  controller.abort("enough");
  await assert.rejects(batches.next(), (reason) => reason === "enough");
});

test("an iterator is disposed of as a native one is, which cancels the input", async () => {
  const dispose = Symbol.asyncDispose ?? Symbol.for("Symbol.asyncDispose");
  for (const method of ["values", "batches"]) {
    const { stream, seen } = watched(forever("a\n"));
    const iterator = readLines(stream)[method]();
    await iterator.next();
    assert.equal(await iterator[dispose](), undefined);
    assert.deepEqual([seen.cancelled, (await iterator.next()).done], [true, true]);
  }
});
