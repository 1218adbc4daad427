// The faults that a real bucket cannot be made to show. tests/system/workerd.test.js has the rest.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fromR2, head, readLines, tail } from "@chunkwise/core";

const bytes = new TextEncoder().encode("ab\ncd\nef\n");
const object = { size: bytes.length, etag: "1" };
const bucketOf = (get) => ({ head: () => Promise.resolve(object), get });

test("an R2 body that breaks off goes on at the next byte of the same version", async () => {
  const asked = [];
  const bucket = bucketOf((_key, options) => {
    asked.push(options);
    const offset = options.range?.offset ?? 0;
    const body = new ReadableStream({
      start: (controller) => controller.enqueue(bytes.slice(offset, offset + 5)),
      pull: (controller) => controller.error(new Error("Network connection lost.")),
    }, { highWaterMark: 0 });
    return Promise.resolve({ ...object, body });
  });
  assert.deepEqual(await readLines(fromR2(bucket, "log")).toArray(), ["ab", "cd", "ef"]);
  assert.deepEqual(asked, [{}, { range: { offset: 5, length: 4 }, onlyIf: { etagMatches: "1" } }]);
});

test("an error of the bucket passes through unchanged", async () => {
  const failure = new Error("get: We encountered an internal error.");
  const source = fromR2(bucketOf(() => Promise.reject(failure)), "log");
  for (const read of [head, tail]) await assert.rejects(read(source), (error) => error === failure);
});

test("an abort ends the wait for the bucket, and the late body is cancelled", async () => {
  const controller = new AbortController();
  let respond;
  const bucket = bucketOf(() => new Promise((resolve) => (respond = resolve, controller.abort())));
  const reading = tail(fromR2(bucket, "log"), 1, { signal: controller.signal });
  await assert.rejects(reading, { name: "AbortError" });
  await new Promise((cancel) => respond({ ...object, body: new ReadableStream({ cancel }) }));
});

test("fromR2 checks its arguments at the call", () => {
  for (const bucket of [undefined, "logs", {}]) {
    assert.throws(() => fromR2(bucket, "log"), { name: "TypeError", message: /`bucket`/ });
  }
  for (const key of [undefined, "", 1]) {
    assert.throws(() => fromR2(bucketOf(() => {}), key), { name: "TypeError", message: /`key`/ });
  }
});
