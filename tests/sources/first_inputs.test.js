// The inputs that people pass first, before they have read the manual.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createReadStream, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import {
  countLines,
  findLines,
  head,
  lineAt,
  LineStream,
  missingTerms,
  readChunks,
  readLines,
  readLinesReverse,
  readRecords,
  tail,
} from "@chunkwise/core";
import { countFile, deleteLines, fromFile } from "@chunkwise/core/fs";
import { inFolder } from "../support/folders.js";
import { bytes, drain, pause, watched } from "../support/inputs.js";

const lines = (input, options) => readLines(input, options).toArray();
const namingFromFile = { name: "TypeError", message: /fromFile/ };

async function* live(...pieces) {
  yield* pieces;
}

test("an ArrayBuffer is a seekable input", async () => {
  const shared = new SharedArrayBuffer(4);
  new Uint8Array(shared).set(bytes("a\nb\n"));
  for (const buffer of [bytes("a\nb\n").buffer, shared]) {
    assert.deepEqual(await readLinesReverse(buffer).toArray(), ["b", "a"]);
  }
});

test("a promise of an input is read as that input", async () => {
  assert.deepEqual(await lines(Promise.resolve(new Response(gzipSync("a\nb\n")))), ["a", "b"]);
  assert.deepEqual(await readLinesReverse(pause(5).then(() => new Blob(["a\nb"]))).toArray(), [
    "b",
    "a",
  ]);
  assert.deepEqual(await lines(Promise.resolve(live("a\0\n\0"))), ["a\0", "\0"]);
  const seen = [];
  await countLines(new Response("a\n").arrayBuffer(), { onProgress: (p) => seen.push(p) });
  assert.deepEqual(seen.at(-1), { bytesRead: 2, totalBytes: 2 });
  await assert.rejects(lines(Promise.resolve(new Response("no", { status: 404 }))), {
    status: 404,
  });
  await assert.rejects(lines(Promise.resolve("app.log")), namingFromFile);
});

test("a promise that rejects before the first read fails that read, and nothing else", async () => {
  const failure = new Error("no route");
  const records = readLines(Promise.reject(failure));
  await pause(10);
  await assert.rejects(records.toArray(), (error) => error === failure);
});

test("an abort does not wait for a promised input, which is cancelled when it comes", async () => {
  const { stream, seen } = watched(["a\n"]);
  const stop = new AbortController();
  let arrive;
  const counting = countLines(new Promise((resolve) => arrive = resolve), { signal: stop.signal });
  stop.abort("enough");
  await assert.rejects(counting, (reason) => reason === "enough");
  arrive(stream);
  await pause(0);
  assert.deepEqual(seen, { pulls: 0, cancelled: true, reason: "enough" });
});

test("an object with a readable stream is read through that", () =>
  inFolder(async (path) => {
    assert.deepEqual(await lines({ readable: new Blob(["a\nb"]).stream() }), ["a", "b"]);
    writeFileSync(path, "a\nb");
    if (globalThis.Deno) assert.deepEqual(await lines(await Deno.open(path)), ["a", "b"]);
  }));

test("readers of text take strings, wherever they are cut", async () => {
  const text = "\ufeffa😀\r\n😀é\n";
  for (let cut = 0; cut <= text.length; cut++) {
    const records = readLines(live(text.slice(0, cut), "", text.slice(cut))).withOffsets();
    assert.deepEqual(await records.toArray(), [
      { value: "a😀", start: 0, end: 10 },
      { value: "😀é", start: 10, end: 17 },
    ]);
  }
  const input = () => live("a\nb", "c\n");
  assert.deepEqual(await head(input(), 1), ["a"]);
  assert.deepEqual(await tail(input(), 1), ["bc"]);
  assert.equal(await lineAt(input(), 2), "bc");
  assert.equal(await countLines(input()), 2);
  assert.equal((await findLines(input(), "bc").toArray())[0].line, 2);
  assert.deepEqual(await missingTerms(input(), ["bc", "d"]), ["d"]);
});

test("strings are not decoded a second time", async () => {
  assert.deepEqual(await lines(live("é\n"), { encoding: "latin1" }), ["é"]);
  assert.deepEqual(await lines(live("a\0b\0\n\0")), ["a\0b\0", "\0"]);
});

test("LineStream works behind a TextDecoderStream, and a Node stream may have an encoding", () =>
  inFolder(async (path) => {
    const decoded = new Blob(["é\nb"]).stream().pipeThrough(new TextDecoderStream());
    assert.deepEqual(await decoded.pipeThrough(new LineStream()).toArray(), ["é", "b"]);
    writeFileSync(path, Buffer.from("é\nb", "latin1"));
    assert.deepEqual(await lines(createReadStream(path, "latin1")), ["é", "b"]);
    writeFileSync(path, gzipSync("a\n"));
    await assert.rejects(lines(createReadStream(path, "utf8")), /gzip.*decoded as text/);
  }));

test("half of a surrogate pair is malformed text", async () => {
  for (const pieces of [["a\n\ud83d", "b\n"], ["a\n\ude00b\n"], ["a\n", "\ud83d"]]) {
    const { items, fault } = await drain(readLines(live(...pieces)));
    assert.deepEqual([items, fault], [["a"], { code: "invalid_encoding", offset: 2 }]);
    assert.match((await lines(live(...pieces), { invalid: "replace" }))[1], /^\ufffdb?$/);
  }
});

test("strings that are lines, or are mixed with bytes, or go to a reader of bytes, are refused", async () => {
  await assert.rejects(countLines(readLines(bytes("a\nb\n"))), TypeError);
  await assert.rejects(
    countLines(createInterface({ input: Readable.from(["a\nb\n"]) })),
    TypeError,
  );
  await assert.rejects(lines(live(bytes("a"), "b")), /all bytes, or all strings/);
  await assert.rejects(readRecords(live("a")).toArray(), TypeError);
  await assert.rejects(readChunks(live("a")).toArray(), TypeError);
});

test("paths and a FileHandle are refused with the name of fromFile", () =>
  inFolder(async (path) => {
    writeFileSync(path, "a\n");
    const handle = await open(path);
    for (const input of [path, [path, path], [pathToFileURL(path)], handle]) {
      assert.throws(() => readLines(input), namingFromFile);
    }
    await assert.rejects(lines(new Set([path])), namingFromFile);
    await handle.close();
  }));

test("a file: URL may be a string", () =>
  inFolder(async (_, folder) => {
    const path = `${folder}/a b#1.log`;
    writeFileSync(path, "a\nb\n");
    const { href } = pathToFileURL(path);
    assert.deepEqual(await tail(fromFile(href), 1), ["b"]);
    assert.equal(await deleteLines(href, (line) => line === "a"), 1);
    assert.equal(await countFile(href), 1);
  }));

if (globalThis.Bun) {
  test("Bun's S3File is seekable, and a change between two reads is noticed", async () => {
    const data = bytes(`${"x".repeat(99)}\n`.repeat(10_000) + "last\n");
    const object = { etag: '"1"', sent: 0 };
    const server = Bun.serve({
      hostname: "127.0.0.1",
      port: 0,
      fetch(request) {
        const [, from, to] = /(\d+)-(\d+)/.exec(request.headers.get("range")) ?? [, 0, Infinity];
        const body = data.slice(+from, +to + 1);
        if (request.method === "GET") object.sent += body.length;
        const headers = { "etag": object.etag, "last-modified": new Date(0).toUTCString() };
        return new Response(body, { status: to < Infinity ? 206 : 200, headers });
      },
    });
    try {
      const keys = { bucket: "logs", accessKeyId: "key", secretAccessKey: "secret" };
      const file = new Bun.S3Client({ endpoint: server.url.origin, ...keys }).file("app.log");
      assert.deepEqual(await tail(file, 1), ["last"]);
      assert(object.sent < 100_000);
      assert.equal(await countLines(file), 10_001);
      assert.equal(await countLines(file.slice(100)), 10_000);
      const onProgress = () => object.etag = '"2"';
      await assert.rejects(readLinesReverse(file, { onProgress }).toArray(), {
        code: "source_changed",
      });
    } finally {
      await server.stop(true);
    }
  });
}
