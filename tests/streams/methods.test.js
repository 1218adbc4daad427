// map, filter, forEach, take, drop and withLineNumbers, held to the same chain on arrays.
import assert from "node:assert/strict";
import { appendFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { batch, findLines, readChunks, readLines, readLinesReverse } from "@chunkwise/core";
import { followFile } from "@chunkwise/core/fs";
import { inFolder } from "../support/folders.js";
import { anyInput, bytes, cutUp, forever, pause, watched } from "../support/inputs.js";
import { oracle } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";
import { sample } from "../support/samples.js";

const numbers = (count) => bytes(Array.from({ length: count }, (_, i) => `${i}\n`).join(""));

/** A promise that the test settles. */
function gate() {
  const settlers = {};
  const promise = new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  return { promise, ...settlers };
}

/** Makes a function return or throw at once, or do so through a promise that takes a while. */
function sometimesLate(fn, rng) {
  const share = rng.pick([0, 0, 0.3, 1]);
  return (value, index) => {
    if (!rng.chance(share)) return fn(value, index);
    let wait = rng.chance(0.01) ? pause(0) : Promise.resolve();
    for (let ticks = rng.int(0, 9); ticks > 0; ticks--) wait = wait.then();
    return wait.then(() => fn(value, index));
  };
}

/** A random step: what it does to a stream, and to `{ items, error }`, where items have places. */
function randomStep(rng, name) {
  const failsAt = rng.chance(0.15) ? rng.int(0, 12) : -1;
  const failing = (fn) => (value, index) => {
    if (index === failsAt) throw Object.assign(new Error(), { code: name });
    return fn(value, index);
  };
  const before = ({ items, error }) =>
    failsAt >= 0 && failsAt < items.length
      ? { items: items.slice(0, failsAt), error: name }
      : { items, error };
  const change = (value, index) => `${index}(${value})`;
  const keeps = (value, index) => (`${value}`.length + index) % 3 > 0;
  const n = rng.int(0, 9);
  return rng.pick([
    [
      (stream) => stream.map(sometimesLate(failing(change), rng), { concurrency: rng.int(1, 5) }),
      (given) => {
        const { items, error } = before(given);
        return {
          items: items.map((item, i) => ({ ...item, value: change(item.value, i) })),
          error,
        };
      },
    ],
    [
      (stream) => stream.filter(sometimesLate(failing(keeps), rng)),
      (given) => {
        const { items, error } = before(given);
        return { items: items.filter(({ value }, i) => keeps(value, i)), error };
      },
    ],
    [(stream) => stream.drop(n), ({ items, error }) => ({ items: items.slice(n), error })],
    [
      (stream) => stream.take(n),
      ({ items, error }) => ({
        items: items.slice(0, n),
        error: items.length < n ? error : undefined,
      }),
    ],
  ]);
}

const CONSUMERS = [
  (stream, take) => stream.forEach(take),
  (stream, take) => stream.forEach((value) => Promise.resolve(take(value)), { concurrency: 3 }),
  (stream, take) => stream.pipeTo(new WritableStream({ write: (value) => void take(value) })),
  async (stream, take) => {
    for await (const value of stream) take(value);
  },
];

/** A random chain on a stream, and what it must give for these records of the oracle. */
function randomChain(stream, records, rng) {
  const stop = records.findIndex((record) => record.fault);
  let expected = {
    items: records.slice(0, stop < 0 ? undefined : stop)
      .flatMap(({ value, start, end }, i) =>
        value === undefined ? [] : [{ value, line: 7 + i, start, end }]
      ),
    error: records[stop]?.fault.code,
  };
  for (let step = rng.int(0, 4); step > 0; step--) {
    const [onStream, onArray] = randomStep(rng, `step ${step}`);
    [stream, expected] = [onStream(stream), onArray(expected)];
  }
  return { stream: stream.withLineNumbers(7), expected };
}

for (const [runs, large] of [[1500, false], [10, true]]) {
  test(`chains agree with arrays over cuts and faults${large ? ", across blocks" : ""}`, () =>
    forSeeds(runs, async (rng) => {
      const { data, options, saved } = sample(rng, { large });
      const lines = readLines(anyInput(data, rng), options);
      const { stream, expected } = randomChain(lines, oracle(data, options, saved), rng);
      const items = [];
      const error = await rng.pick(CONSUMERS)(stream, (item) => items.push(item)).catch((e) =>
        e.code ?? e
      );
      assert.deepEqual({ items, error }, expected);
    }));
}

test("an abort ends a chain after a prefix of its values, and cancels the input", () =>
  forSeeds(400, async (rng) => {
    const data = numbers(60);
    const stop = new AbortController();
    const { stream: input, seen } = watched(cutUp(data, rng, 30), { hang: true });
    const lines = readLines(input, { signal: stop.signal });
    const { stream, expected } = randomChain(lines, oracle(data, {}, {}), rng);
    if (expected.items.length === 0) return await stream.cancel();
    const count = rng.int(1, expected.items.length);
    const items = [];
    const take = (item) => items.push(item) === count && stop.abort("enough");
    await assert.rejects(rng.pick(CONSUMERS)(stream, take), (reason) => reason === "enough");
    assert.deepEqual([items, seen.cancelled], [expected.items.slice(0, count), true]);
  }));

test("a function that returns no promise gets a whole block in one go", async () => {
  let turns = 0;
  const seen = new Set();
  const note = () => {
    if (!seen.has(turns)) queueMicrotask(() => turns++);
    return seen.add(turns);
  };
  await readLines(numbers(5000)).map(note).filter(note).drop(1).withLineNumbers().forEach(note);
  assert(seen.size <= 3, `${seen.size} turns`);
});

test("concurrency is reached across batches, and is not passed", async () => {
  for (const run of [(s, fn, o) => s.forEach(fn, o), (s, fn, o) => s.map(fn, o).toArray()]) {
    let [running, most] = [0, 0];
    await run(batch(readLines(cutUp(numbers(40), { int: () => 3 })), 2), async () => {
      most = Math.max(most, ++running);
      while (most < 4) await pause(1);
      await pause(1);
      running--;
    }, { concurrency: 4 });
    assert.deepEqual([running, most], [0, 4]);
  }
});

test("behind a slow call, map holds no more results than its concurrency", async () => {
  const { stream, seen } = watched(forever("a\n"));
  const slow = gate();
  let calls = 0;
  const mapped = readLines(stream).map((line) => calls++ ? line : slow.promise, { concurrency: 5 });
  const first = mapped.take(2).toArray();
  await pause(30);
  assert.deepEqual([calls, seen.pulls < 9], [5, true]);
  slow.resolve("late");
  assert.deepEqual([await first, seen.cancelled], [["late", "a"], true]);
});

test("map gives a result of a live stream without waiting for more input", async () => {
  const { stream } = watched(["a\n"], { hang: true });
  const late = readLines(stream).map((line) => pause(5).then(() => line), { concurrency: 4 });
  assert.deepEqual(await late.take(1).toArray(), ["a"]);
});

test("forEach rejects with the first error after running calls settle, even while it waits for input", async () => {
  const { stream, seen } = watched(["0\n1\n2\n"], { hang: true });
  const gates = [gate(), gate(), gate()];
  let outcome;
  const done = readLines(stream).forEach((n) => gates[n].promise, { concurrency: 9 })
    .catch((error) => outcome = error);
  await pause(10);
  gates[1].reject("first");
  await pause(10);
  assert.deepEqual([outcome, seen.cancelled], [undefined, true]);
  gates[0].reject("second");
  gates[2].resolve();
  assert.equal(await done, "first");
});

test("an error of map comes after its running calls have settled", async () => {
  let running = 0;
  const mapped = readLines(numbers(4)).map(async (n) => {
    if (n === "0") throw await pause(1).then(() => "first");
    running++;
    await pause(20);
    running--;
  }, { concurrency: 4 });
  assert.deepEqual([await mapped.toArray().catch((error) => error), running], ["first", 0]);
});

test("take cancels the input with its last value, and reads nothing for none", async () => {
  const { stream, seen } = watched(["a\nb\n"], { hang: true });
  const iterator = readLines(stream).take(1).values();
  assert.deepEqual([(await iterator.next()).value, seen.cancelled], ["a", true]);
  const unread = watched(["a\n"]);
  assert.deepEqual(await readLines(unread.stream).take(0).toArray(), []);
  assert.deepEqual([unread.seen.pulls, unread.seen.cancelled], [0, true]);
});

test("the methods go on where a standard reader left off", async () => {
  const lines = readLines(numbers(4));
  const reader = lines.getReader();
  await reader.read();
  reader.releaseLock();
  const rest = await lines.map(Number).withLineNumbers().toArray();
  assert.deepEqual(rest.map(({ value, line }) => [value, line]), [[1, 2], [2, 3], [3, 4]]);
});

test("they work on batches, matches, chunks, reversed and followed lines", () =>
  inFolder(async (path) => {
    const lineOf = ({ line }) => line;
    const pairs = batch(readLines(numbers(6)), 2).drop(1).map((pair) => pair.join("+"));
    assert.throws(() => pairs.withLineNumbers(), /before batching/);
    assert.deepEqual(await pairs.toArray(), ["2+3", "4+5"]);
    const matches = findLines(numbers(30), "2").drop(1).take(2).withLineNumbers();
    assert.deepEqual(await matches.map(lineOf).toArray(), [13, 21]);
    const chunks = readChunks(numbers(3), { size: 4 }).withLineNumbers(0);
    assert.deepEqual(await chunks.map(lineOf).toArray(), [0, 1]);
    const reversed = readLinesReverse(numbers(3)).map(Number).filter(Boolean);
    assert.throws(() => reversed.withLineNumbers(), /not known in reverse/);
    assert.deepEqual((await reversed.withOffsets().toArray())[1], { value: 1, start: 2, end: 4 });
    writeFileSync(path, "a\n");
    const followed = followFile(path, { from: "start", pollMs: 2 }).map(({ value }) => {
      appendFileSync(path, `${value}a\n`);
      return value;
    });
    assert.deepEqual(await followed.drop(2).take(1).withLineNumbers().toArray(), [
      { value: "aaa", line: 3, start: 5, end: 9 },
    ]);
  }));

test("bad arguments are refused, and leave the stream unlocked", async () => {
  const lines = readLines(numbers(1));
  assert.throws(() => lines.map(), TypeError);
  assert.throws(() => lines.filter("a"), TypeError);
  assert.throws(() => lines.map(String, { concurrency: 0 }), RangeError);
  assert.throws(() => lines.map(String, { concurency: 2 }), /Did you mean `concurrency`/);
  assert.throws(() => lines.take(-1), RangeError);
  assert.throws(() => lines.drop(), TypeError);
  assert.throws(() => lines.withLineNumbers(1.5), RangeError);
  await assert.rejects(lines.forEach(String, { limit: 2 }), /no option `limit`/);
  assert.deepEqual(await lines.toArray(), ["0"]);
});

/** The lengths, in total, of the arrays that are searched or moved up while `work` runs. */
async function elementsPassedBy(work) {
  const names = "every filter find findIndex includes indexOf shift slice some splice".split(" ");
  const originals = Object.fromEntries(names.map((name) => [name, Array.prototype[name]]));
  let total = 0;
  for (const name of names) {
    Array.prototype[name] = function (...args) {
      total += this.length;
      return originals[name].apply(this, args);
    };
  }
  await work().finally(() => Object.assign(Array.prototype, originals));
  return total;
}

test("a call that ends does not pass over all those under way, also after an error", async () => {
  const count = 1000;
  for (const fails of [false, true]) {
    const gates = Array.from({ length: count }, gate);
    const allBegun = gate();
    const ended = readLines(numbers(count)).map((_, i) => {
      if (i === count - 1) allBegun.resolve();
      return gates[i].promise;
    }, { concurrency: Infinity }).toArray().then((values) => values.length, (error) => error);
    await allBegun.promise;
    if (fails) gates[0].reject("failure");
    const passed = await elementsPassedBy(async () => {
      for (const { resolve } of gates) {
        resolve(true);
        // Time for the stream to see each call end by itself.
        for (let ticks = 0; ticks < 12; ticks++) await undefined;
      }
    });
    assert.equal(await ended, fails ? "failure" : count);
    assert(passed < 10 * count, `${passed} elements`);
  }
});
