import assert from "node:assert/strict";
import { closeSync, ftruncateSync, openSync, renameSync, writeSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { ChunkwiseError } from "@chunkwise/core";
import { countFile } from "@chunkwise/core/fs";
import { bytes, faultOf } from "../../support/inputs.js";
import { oracle, outcomeOf } from "../../support/oracle.js";
import { forSeeds } from "../../support/random.js";
import { sample } from "../../support/samples.js";
import { MiB, openIn, withFolder } from "../../support/thread_files.js";

const SIZE = 200 * MiB;

/** Runs `use` on a sparse file, large enough for threads, with `mark` across each multiple of 4 MiB. */
function withLargeFile(mark, use) {
  return withFolder(async (write, folder) => {
    const path = write("large", "A first line, so that it is not taken for UTF-16.\n");
    const fd = openSync(path, "r+");
    ftruncateSync(fd, SIZE);
    for (let at = 4 * MiB; at < SIZE; at += 4 * MiB) {
      writeSync(fd, bytes(mark), 0, mark.length, at - 1);
    }
    closeSync(fd);
    await use(path, write);
    assert.equal(openIn(folder), 0);
  });
}

test("a small file has the count of its records", () =>
  withFolder((write) =>
    forSeeds(100, async (rng) => {
      const { data, options, saved } = sample(rng, { limit: false });
      const { items, fault } = outcomeOf(oracle(data, { ...options, invalid: "replace" }, saved));
      const count = await countFile(write("small", data), options).catch(faultOf);
      assert.deepEqual(count, fault ?? items.length);
    })
  ));

test("gzip is counted as one range, also by a function", () =>
  withFolder(async (write) => {
    const path = write("lines.gz", gzipSync("a\nb\nc"));
    assert.equal(await countFile(path, { workers: 4 }), 3);
    const decompress = (stream) => stream.pipeThrough(new DecompressionStream("gzip"));
    assert.equal(await countFile(path, { decompress }), 3);
  }));

test("a delimiter across the cut between two ranges counts once", async () => {
  await withLargeFile("\r\n", async (path) => {
    const seen = [];
    assert.equal(await countFile(path, { workers: 3, onProgress: (p) => seen.push(p) }), 51);
    assert(seen.every((p, i) => p.bytesRead > (seen[i - 1]?.bytesRead ?? 0)));
    assert.deepEqual(seen.at(-1), { bytesRead: SIZE, totalBytes: SIZE });
    assert.equal(await countFile(path, { workers: 2, start: 4 * MiB + 2, end: 180 * MiB }), 43);
  });
  await withLargeFile("=====", async (path) => {
    assert.equal(await countFile(path, { workers: 2, delimiter: bytes("==") }), 2 * 49 + 1);
  });
});

test("the count and its fault are the same when the calling thread is held up", () =>
  withLargeFile("\n", async (path) => {
    let blocked = false;
    function onProgress() {
      if (!blocked) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
      blocked = true;
    }
    assert.equal(await countFile(path, { workers: 2, onProgress }), 51);
    blocked = false;
    const options = { workers: 2, onProgress, unterminated: "error" };
    const error = await countFile(path, options).catch((error) => error);
    assert(error instanceof ChunkwiseError);
    assert.deepEqual([error.code, error.offset], ["unterminated", 196 * MiB]);
  }));

test("an abort ends the count, and so does a change of the file", () =>
  withLargeFile("\n", async (path, write) => {
    const stop = new AbortController();
    let reports = 0;
    const onProgress = () => stop.abort(`report ${++reports}`);
    const counting = countFile(path, { workers: 2, signal: stop.signal, onProgress });
    await assert.rejects(counting, (reason) => reason === "report 1");
    assert.equal(reports, 1);

    const replace = () => renameSync(write("new", "a\n"), path);
    await assert.rejects(countFile(path, { workers: 2, onProgress: replace }), {
      code: "source_changed",
    });
  }));

test("bad arguments and a missing file are refused", async () => {
  await assert.rejects(countFile(new Blob([])), TypeError);
  await assert.rejects(countFile("LICENSE", { workers: 1.5 }), RangeError);
  await assert.rejects(countFile("absent.log"), { code: "ENOENT" });
});
