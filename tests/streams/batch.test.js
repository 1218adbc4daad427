import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { batch, BatchStream, readLines } from "@chunkwise/core";
import { anyInput, bytes, drain, pause, watched } from "../support/inputs.js";
import { forSeeds } from "../support/random.js";

function naiveBatches(items, { size, maxBytes, startsWhen, endsWhen }) {
  const batches = [];
  for (const item of items) {
    const last = batches.at(-1);
    const joins = last && last.length !== size && !startsWhen?.(item) && !endsWhen?.(last.at(-1)) &&
      !(Buffer.byteLength(last.join("") + item) > maxBytes);
    if (joins) last.push(item);
    else batches.push([item]);
  }
  return batches;
}

test("batches follow their rules, from lines and from any iterable", () =>
  forSeeds(400, async (rng) => {
    const items = Array.from(
      { length: rng.int(0, 30) },
      () => rng.pick(["", "a", "é€", "😀", ">", "."]),
    );
    const options = rng.pick([{ size: rng.int(1, 5) }, { maxBytes: rng.int(1, 12) }]);
    if (rng.chance(0.3)) options.size = rng.int(1, 5);
    if (rng.chance(0.3)) options.startsWhen = (item) => item === ">";
    if (rng.chance(0.3)) options.endsWhen = (item) => item === ".";
    const lines = readLines(anyInput(bytes(items.map((item) => item + "\n").join("")), rng));
    assert.deepEqual(await batch(lines, options).toArray(), naiveBatches(items, options));
    assert.deepEqual(await batch(items, options).toArray(), naiveBatches(items, options));
  }));

test("a short last batch is kept, dropped or an error", async () => {
  const run = (remainder) => drain(batch([1, undefined, 3], { size: 2, remainder }));
  assert.deepEqual((await run("keep")).items, [[1, undefined], [3]]);
  assert.deepEqual(await run("drop"), { items: [[1, undefined]], fault: undefined });
  assert.deepEqual(await run("error"), {
    items: [[1, undefined]],
    fault: { code: "unexpected_end", offset: undefined },
  });
});

test("maxBytes measures bytes, or asks sizeOf", async () => {
  const arrays = [new Uint16Array(1), new ArrayBuffer(2), new Uint8Array(1)];
  assert.deepEqual((await batch(arrays, { maxBytes: 4 }).toArray()).map((b) => b.length), [2, 1]);
  assert.deepEqual(await batch([2, 2, 9, 1], { maxBytes: 4, sizeOf: (n) => n }).toArray(), [
    [2, 2],
    [9],
    [1],
  ]);
  await assert.rejects(batch([{}], { maxBytes: 4 }).toArray(), /sizeOf/);
  await assert.rejects(batch([{}], { maxBytes: 4, sizeOf: () => NaN }).toArray(), /sizeOf/);
});

test("maxWaitMs ends a batch while the input is quiet, and loses no later item", async () => {
  const stream = new BatchStream({ size: 100, maxWaitMs: 150 });
  const writer = stream.writable.getWriter();
  const batches = stream.readable.values();
  const first = batches.next();
  assert.equal(await Promise.race([first, pause(200)]), undefined);
  writer.write("a");
  writer.write("b");
  assert.deepEqual((await first).value, ["a", "b"]);
  writer.write("c");
  writer.close();
  assert.deepEqual((await batches.next()).value, ["c"]);
  assert.equal((await batches.next()).done, true);
});

test("the items already taken come before the input's error", async () => {
  function* failing() {
    yield* [1, 2, 3];
    throw new Error("gone");
  }
  const batches = batch(failing(), { size: 2, remainder: "drop" }).values();
  assert.deepEqual([(await batches.next()).value, (await batches.next()).value], [[1, 2], [3]]);
  await assert.rejects(batches.next(), /gone/);
});

test("no item is taken before a batch needs it, and leaving cancels the input", async () => {
  const { stream, seen } = watched(["a", "b", "c", "d", "e"]);
  for await (const _ of batch(stream, 2)) break;
  assert.deepEqual([seen.pulls, seen.cancelled], [2, true]);
});

test("batches need a rule, and have no offsets", () => {
  assert.throws(() => batch([], {}), TypeError);
  assert.throws(() => batch(5, 1), TypeError);
  assert.throws(() => batch([], { maxWaitMs: -1 }), RangeError);
  assert.throws(() => batch([], 1).withOffsets(), TypeError);
});

test("an abort of the reader stops the batches that one block has made", async () => {
  const controller = new AbortController();
  const reason = new Error("enough");
  const lines = readLines(bytes("a\nb\nc\nd\ne\nf\ng\n"), { signal: controller.signal });
  const seen = [];
  await assert.rejects(async () => {
    for await (const rows of batch(lines, 2)) if (seen.push(rows) === 2) controller.abort(reason);
  }, reason);
  assert.deepEqual(seen, [["a", "b"], ["c", "d"]]);
});

test("an abort of a waiting reader gives the open batch, and then the reason", async () => {
  const controller = new AbortController();
  const reason = new Error("enough");
  const input = new ReadableStream({ start: (stream) => stream.enqueue(bytes("a\nb\nc\nd\ne\n")) });
  const seen = [];
  await assert.rejects(async () => {
    for await (const rows of batch(readLines(input, { signal: controller.signal }), 2)) {
      if (seen.push(rows) === 2) setTimeout(() => controller.abort(reason));
    }
  }, reason);
  assert.deepEqual(seen, [["a", "b"], ["c", "d"], ["e"]]);
});
