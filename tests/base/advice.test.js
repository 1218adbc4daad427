// An error says which options would help: in its message, and as data.
import assert from "node:assert/strict";
import { test } from "node:test";
import { batch, ChunkwiseError, fromUrl, readChunks, readLines } from "@chunkwise/core";
import { packError, unpackError } from "#src/fs/threads/cloneable_error";
import { bytes } from "../support/inputs.js";

const errorOf = (records) =>
  records.toArray().then(() => assert.fail("No error"), (error) => error);
const answering = (status) =>
  fromUrl("http://127.0.0.1/log", { retries: 0, fetch: () => new Response("", { status }) });

const faults = {
  "malformed text": [
    () => readLines(Uint8Array.of(0xe9, 10)),
    { encoding: [], invalid: ["replace"] },
  ],
  "a long record": [
    () => readLines(bytes("abc\n"), { maxRecordBytes: 2 }),
    { delimiter: [], maxRecordBytes: [], oversize: ["skip", "truncate"] },
  ],
  "no last delimiter": [
    () => readLines(bytes("abc"), { unterminated: "error" }),
    { unterminated: ["keep", "drop"] },
  ],
  "an open quote": [() => readLines(bytes('"a\n'), { csv: true }), { csv: [false] }],
  "a zip file": [() => readLines(bytes("PK\x03\x04")), { decompress: [] }],
  "a short chunk": [
    () => readChunks(bytes("abc"), { size: 2, remainder: "error" }),
    { remainder: ["keep", "drop"] },
  ],
  "a short batch": [
    () => batch([1], { size: 2, remainder: "error" }),
    { remainder: ["keep", "drop"] },
  ],
  "status 403": [() => readLines(answering(403)), { headers: [] }],
  "status 503": [() => readLines(answering(503)), { retries: [] }],
};

for (const [name, [read, options]] of Object.entries(faults)) {
  test(`the error for ${name} has the options that its message ends with`, async () => {
    const { advice, message } = await errorOf(read());
    assert.deepEqual(advice.options, options);
    assert.ok(message.endsWith(`. ${advice.text}`), message);
    for (const option of Object.keys(options)) {
      assert.ok(advice.text.includes(`\`${option}`), option);
    }
  });
}

test("an error that no option would help has no advice", async () => {
  const error = await errorOf(readLines(Uint8Array.of(0x1f, 0x8b, 8)));
  assert.deepEqual([error.code, error.advice], ["corrupt_gzip", undefined]);
});

test("advice crosses threads, and is not among the keys of an error", () => {
  const advice = { text: "Pass `csv`.", options: { csv: [true] } };
  const sent = new ChunkwiseError("unsupported", "No.", { advice });
  for (const error of [sent, unpackError(structuredClone(packError(sent)))]) {
    assert.deepEqual([error.message, error.advice], ["No. Pass `csv`.", advice]);
    assert.deepEqual(Object.keys(error), [
      "name",
      "code",
      "offset",
      "line",
      "text",
      "status",
      "body",
    ]);
  }
});
