// The faults that a real bucket cannot be made to show. tests/system/workerd.test.js has the rest.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { fromR2, head, readChunks, readLines, readLinesReverse, tail } from "@chunkwise/core";
import { encodedObjects } from "../../support/encoded_objects.js";
import { numberedLog } from "../../support/numbered_log.js";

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

test("an error of the bucket passes through unchanged, and is not tried again", async () => {
  const failure = new Error("get: Access to the key (10001) is denied. (10003)");
  let calls = 0;
  const source = fromR2(bucketOf(() => (calls++, Promise.reject(failure))), "log");
  for (const read of [head, tail]) await assert.rejects(read(source), (error) => error === failure);
  assert.equal(calls, 2);
});

const passingFaults = [
  "get: We encountered an internal error. Please try again. (10001)",
  "get: Please look at the status page or contact customer support. (10043)",
  "get: Reduce your concurrent request rate for the same object. (10058)",
  "Network connection lost.",
];
for (const message of passingFaults) {
  test(`R2 is asked again after "${message}"`, async () => {
    for (const read of [head, tail]) {
      let calls = 0;
      const get = () =>
        calls++
          ? Promise.resolve({ ...object, body: new Blob([bytes]).stream() })
          : Promise.reject(new Error(message));
      assert.deepEqual(await read(fromR2(bucketOf(get), "log")), ["ab", "cd", "ef"]);
    }
  });
}

test("a fault of R2 that does not pass is thrown unchanged after three retries", async () => {
  const failure = new Error(passingFaults[0]);
  let calls = 0;
  const source = fromR2(bucketOf(() => (calls++, Promise.reject(failure))), "log");
  await assert.rejects(head(source), (error) => error === failure);
  assert.equal(calls, 4);
});

test("an empty R2 object is recognised although `head` fails once", async () => {
  let calls = 0;
  const bucket = {
    get: () => Promise.reject(new Error("get: The requested range is not satisfiable (10039)")),
    head: () =>
      calls++
        ? Promise.resolve({ size: 0, etag: "1" })
        : Promise.reject(new Error(passingFaults[1])),
  };
  assert.deepEqual(await tail(fromR2(bucket, "log")), []);
});

function storedAs(contentEncoding, content) {
  const stored = { size: content.length, etag: "1", httpMetadata: { contentEncoding } };
  const get = (_key, { range: { offset = 0, length = content.length } = {} }) =>
    Promise.resolve({
      ...stored,
      body: new Blob([content.subarray(offset, offset + length)]).stream(),
    });
  return fromR2(bucketOf(get), "log");
}

test("an R2 object with a Content-Encoding gives its lines, or else its stored bytes", async () => {
  const { lines, text } = numberedLog(5000);
  for (const path of ["br", "deflate", "gzip"]) {
    const [encoding, packed] = encodedObjects[path];
    const source = storedAs(encoding, packed);
    assert.deepEqual(await readLines(source).toArray(), lines);
    assert.deepEqual(await tail(source, 1), lines.slice(-1));
    assert.deepEqual(await readLines(source, { end: 20 }).toArray(), lines.slice(0, 2));
    assert.deepEqual(await readLines(source, { start: 49_980 }).toArray(), lines.slice(-2));
    await assert.rejects(readLinesReverse(source).toArray(), { code: "not_seekable" });
    const chunks = await readChunks(source, { start: 9 }).toArray();
    assert(Buffer.concat(chunks).equals(packed.subarray(9)));

    const mislabelled = storedAs(encoding, Buffer.from(text));
    assert.deepEqual(await readLinesReverse(mislabelled).toArray(), lines.toReversed());
  }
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
