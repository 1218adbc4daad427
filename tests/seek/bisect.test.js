import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { bisect } from "@chunkwise/core";
import { bytes, chunks, hex, shortReads } from "../support/inputs.js";
import { numberedSource } from "./numbered_source.js";

const from = (key) => (line) => line >= key;

test("bisect gives the first of equal lines, 0 for the first line, and the size for none", async () => {
  const input = bytes("\ufeffb\nd\nd\nd\nf");
  const starts = await Promise.all([..."abcdefg"].map((key) => bisect(input, from(key))));
  assert.deepEqual(starts, [0, 0, 5, 5, 11, 11, 12]);
  assert.equal(await bisect(bytes(""), assert.fail), 0);
  assert.equal(await bisect(bytes("\ufeff"), assert.fail), 3);
});

test("bisect makes a few small reads in 5 GiB", async () => {
  for (const n of [1, 43_000_001, 53_687_092]) {
    const source = numberedSource(53_687_092, 100);
    assert.equal(await bisect(source, (line) => parseInt(line) >= n), (n - 1) * 100);
    assert(source.reads <= 34 && source.bytesRead < 100_000);
  }
});

test("bisect crosses a long line a few times, not once for each step", async () => {
  const source = shortReads(bytes(`a\n${"b".repeat(2 ** 21)}\nc\n`));
  assert.equal(await bisect(source, from("c")), 2 ** 21 + 3);
  assert(source.bytesRead < 4 * 2 ** 21);
});

test("bisect raises the fault of a line that it looks at", async () => {
  const malformed = bisect(hex("61 0A 62 E9 0A 63 0A"), from("b"));
  await assert.rejects(malformed, { code: "invalid_encoding", offset: 3 });
  const long = bisect(bytes("a\nbbbbbb\nc\n"), from("b"), { maxRecordBytes: 3 });
  await assert.rejects(long, { code: "record_too_large", offset: 2 });
});

test("bisect refuses CSV, streams, gzip and a missing function", async () => {
  await assert.rejects(bisect(bytes("a\n"), from("a"), { csv: true }), { code: "unsupported" });
  await assert.rejects(bisect(chunks("a\n"), from("a")), { code: "not_seekable" });
  await assert.rejects(bisect(gzipSync("a\n"), from("a")), { code: "not_seekable" });
  await assert.rejects(bisect(bytes("a\n"), "a"), { name: "TypeError", message: /isAtOrAfter/ });
});

test("an error or an abort in the function ends bisect, and closes the source", async () => {
  const reason = new Error("enough");
  const controller = new AbortController();
  const hang = () => new Promise(() => controller.abort(reason));
  for (const isAtOrAfter of [() => Promise.reject(reason), hang]) {
    let closed = 0;
    const inner = numberedSource(1000, 20);
    const source = { ...inner, open: () => Promise.resolve({ ...inner, close: () => closed++ }) };
    await assert.rejects(bisect(source, isAtOrAfter, { signal: controller.signal }), reason);
    assert.equal(closed, 1);
  }
});

test("bisect reports the bytes that it has ruled out as progress", async () => {
  const reports = [];
  await bisect(bytes("a\nb\nc\nd\n"), from("c"), { onProgress: (report) => reports.push(report) });
  assert.deepEqual(reports, [{ bytesRead: 4, totalBytes: 8 }, { bytesRead: 8, totalBytes: 8 }]);
});
