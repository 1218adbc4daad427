// Reads of a file block only while that is harmless.
import assert from "node:assert/strict";
import { closeSync, openSync, truncateSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import process from "node:process";
import { test } from "node:test";
import { setImmediate } from "node:timers";
import { batch, countLines, readLines } from "@chunkwise/core";
import { fromFile } from "@chunkwise/core/fs";
import { PacedReads } from "#src/fs/paced_reads";
import { inFolder } from "../support/folders.js";
import { pause } from "../support/inputs.js";

const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** How many reads block, on a disk where `isSlow(blocks)` says whether a read takes long. */
function blockingReads(isSlow, total = 100) {
  return inFolder(async (path) => {
    writeFileSync(path, "a");
    const fd = openSync(path);
    const fs = process.getBuiltinModule("node:fs");
    const original = fs.readSync;
    let count = 0;
    const reads = new PacedReads({ fd }, async () => {
      if (isSlow(false)) await pause(4);
      return 1;
    });
    // Blocking begins once `setImmediate` has been seen to work. A timer could fire before that.
    await new Promise((resolve) => setImmediate(resolve));
    fs.readSync = (...args) => {
      count++;
      if (isSlow(true)) block(4);
      return original(...args);
    };
    try {
      for (let i = 0; i < total; i++) assert.equal(await reads.read(new Uint8Array(1), 0), 1);
      return count;
    } finally {
      fs.readSync = original;
      closeSync(fd);
    }
  });
}

test("reads from memory block, and those of a slow disk never do", async () => {
  assert(await blockingReads(() => false) > 10);
  assert.equal(await blockingReads(() => true), 0);
});

test("a disk that only seems quick blocks ever more rarely", async () => {
  assert(await blockingReads((blocks) => blocks) <= 4);
});

test("a rare hiccup does not send the rest of a long file to the thread pool", async () => {
  let calls = 0;
  assert(await blockingReads((blocks) => blocks && ++calls % 300 === 0, 12_000) > 6000);
});

test("a FileHandle that is closed meanwhile is not read through its old descriptor", () =>
  inFolder(async (path) => {
    writeFileSync(path, "a\n".repeat(2 ** 21));
    writeFileSync(`${path}.other`, "b\n".repeat(2 ** 21));
    const file = await open(path);
    const seen = new Set();
    let [lines, other] = [0, undefined];
    await assert.rejects(
      batch(readLines(fromFile(file)), 4096).forEach(async (values) => {
        seen.add(values[0]);
        if ((lines += values.length) < 2 ** 19 || other) return;
        await file.close();
        other = openSync(`${path}.other`);
      }),
      { code: "EBADF" },
    );
    closeSync(other);
    assert.deepEqual([...seen], ["a"]);
  }));

test("a timer fires between the reads of a consumer that takes its time", () =>
  inFolder(async (path) => {
    writeFileSync(path, `${"x".repeat(2 ** 20)}\n`.repeat(24));
    let ticks = 0;
    const timer = setInterval(() => ticks++, 1);
    const seen = new Set();
    await readLines(fromFile(path)).forEach(() => {
      seen.add(ticks);
      block(5);
    });
    clearInterval(timer);
    // With reading ahead, two lines may come in one turn.
    assert(seen.size >= 12, `${seen.size} of 24 lines came after a tick`);
  }));

test("the event loop gets turns also if slow reads in the pool end without one", async () => {
  const reads = new PacedReads({ fd: -1 }, () => Promise.resolve(block(5) && 1));
  await new Promise((resolve) => setImmediate(resolve));
  for (let i = 0; i < 5; i++) {
    let hasTurned = false;
    setImmediate(() => hasTurned = true);
    await reads.read(new Uint8Array(1), 0);
    assert(hasTurned);
  }
});

test("a timer can abort the reading of a file that has no end in sight", () =>
  inFolder(async (path) => {
    writeFileSync(path, "a\n".repeat(1000));
    truncateSync(path, 2 ** 40);
    const signal = AbortSignal.timeout(50);
    await assert.rejects(countLines(fromFile(path), { signal }), { name: "TimeoutError" });
  }));
