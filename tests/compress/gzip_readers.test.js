import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { readChunks, readLines } from "@chunkwise/core";
import { cases, fixture, flushed, numbered } from "../support/gzip_cases.js";

const lines = numbered(1000).split("\n").slice(0, -1);

function* cut(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function untilError(records) {
  const values = [];
  try {
    for await (const value of records) values.push(value);
  } catch (error) {
    return { values, error };
  }
  assert.fail("There was no error");
}

test("gzip is recognised, however it is cut", async () => {
  for (const bytes of [fixture("lines.txt.gz"), fixture("members.gz")]) {
    for (const input of [bytes, new Blob([bytes]), new Response(bytes), cut(bytes, 1)]) {
      assert.deepEqual(await readLines(input).toArray(), lines);
    }
  }
});

test("a line may span gzip members", async () => {
  const bytes = Buffer.concat(["a\nb", "", "c\n"].map((text) => gzipSync(text)));
  assert.deepEqual(await readLines(bytes).toArray(), ["a", "bc"]);
});

test("gzip that is cut short gives its whole lines, then corrupt_gzip", async () => {
  const { values, error } = await untilError(readLines(flushed("a\nb\nhalf")));
  assert.deepEqual([values, error.code, error.offset], [["a", "b"], "corrupt_gzip", 8]);
});

test("every fault in gzip comes after all the lines before it", async () => {
  for (const { name, bytes, text, fault } of cases.filter((row) => row.fault)) {
    const { values, error } = await untilError(readLines(bytes, { decompress: "gzip" }));
    assert.deepEqual([values.length, error.code], [text.split("\n").length - 1, "corrupt_gzip"]);
    assert.match(error.message, fault, name);
  }
});

test("the encoding is recognised inside gzip", async () => {
  const bytes = gzipSync(Buffer.from("\ufeffé\r\n✊\r\n", "utf16le"));
  assert.deepEqual(await readLines(bytes).toArray(), ["é", "✊"]);
});

test("ranges and offsets count decompressed bytes", async () => {
  const records = readLines(fixture("members.gz"), { start: 1, end: 8 }).withOffsets();
  assert.deepEqual(await records.toArray(), [{ value: "line 2", start: 7, end: 14 }]);
});

test("chunks are decompressed only on request", async () => {
  const bytes = fixture("lines.txt.gz");
  const read = async (options) => Buffer.concat(await readChunks(bytes, options).toArray());
  assert.deepEqual(await read(), bytes);
  assert.equal(`${await read({ decompress: "gzip" })}`, numbered(1000));
});

test("other compressed formats are refused by name", async () => {
  const files = { xz: "txt.xz", bzip2: "txt.bz2", zip: "zip" };
  for (const [format, extension] of Object.entries(files)) {
    const bytes = fixture(`lines.${extension}`);
    for (const input of [bytes, cut(bytes, 1)]) {
      const { values, error } = await untilError(readLines(input));
      assert.deepEqual([values, error.code], [[], "unsupported"]);
      assert.match(error.message, new RegExp(`\\b${format}\\b.*decompress`));
    }
  }
});

test("onProgress counts compressed bytes", async () => {
  const bytes = fixture("lines.txt.gz");
  const reports = [];
  await readLines(new Blob([bytes]), { onProgress: (report) => reports.push(report) }).toArray();
  assert.deepEqual(reports.at(-1), { bytesRead: bytes.length, totalBytes: bytes.length });
});

test("a live gzip stream gives its lines at once, and break cancels it", async () => {
  let cancelled = false;
  const input = new ReadableStream({
    start: (controller) => controller.enqueue(flushed("a\n")),
    cancel: () => void (cancelled = true),
  });
  for await (const line of readLines(input)) {
    assert.equal(line, "a");
    break;
  }
  assert.ok(cancelled);
});

test("an abort ends the wait for more gzip input", async () => {
  const aborter = new AbortController();
  const input = new ReadableStream({ start: (controller) => controller.enqueue(flushed("a\n")) });
  const reader = readLines(input, { signal: aborter.signal }).getReader();
  assert.equal((await reader.read()).value, "a");
  setTimeout(() => aborter.abort(new Error("enough")), 5);
  await assert.rejects(reader.read(), /enough/);
});
