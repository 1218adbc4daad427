// A busy writer in another process, crossed with consumers. docs/following.md promises no more.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { symlinkSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { followFile } from "@chunkwise/core/fs";
import { root, runtimes } from "../../../scripts/runtimes.js";
import { inFolder } from "../../support/folders.js";
import { pause } from "../../support/inputs.js";
import { forSeeds } from "../../support/random.js";
import { block } from "./follower.js";

const FILES = 6;
const runtime = ["deno", "bun", "node"].find((name) => process.versions[name]);

/** What each does with line `n`. The writer makes about 1.5 lines in 1 ms, and a file in 50 ms. */
const consumers = {
  fast: () => {},
  slow: () => pause(1),
  synchronous: () => void block(1),
  blocking: (n) => void (n === 20 && block(200)),
};

/** Follows the writer to its end. It gives the numbers of the lines, and the writer's report. */
function cross(how, consume, seed) {
  return inFolder(async (path) => {
    writeFileSync(how === "link" ? `${path}-0` : path, "");
    if (how === "link") symlinkSync(`${path}-0`, path);
    const args = [`${root}tests/support/busy_writer.js`, path, how, `${seed}`, `${FILES}`];
    const writer = spawn(process.execPath, [...runtimes[runtime].run, ...args], {
      stdio: ["pipe", "pipe", "inherit"],
    });
    let report = "";
    writer.stdout.on("data", (text) => report += text);
    const closed = once(writer, "close");
    const lines = followFile(path, { pollMs: 5, signal: AbortSignal.timeout(60_000) });
    writer.stdin.end();
    const seen = [];
    try {
      for await (const { value } of lines) {
        if (value === "end") break;
        const n = parseInt(value);
        assert.equal(value, `${n} ${"é€".repeat(n % 9)}`);
        const work = consume(seen.push(n));
        if (work) await work;
      }
    } finally {
      await closed;
    }
    return { seen, firsts: JSON.parse(report) };
  });
}

for (const how of ["rename", "link", "copytruncate"]) {
  for (const [name, consume] of Object.entries(consumers)) {
    test(`a busy writer with ${how}, and a ${name} consumer`, () =>
      forSeeds(2, async (rng) => {
        const { seen, firsts } = await cross(how, consume, rng.int(0, 1e6));
        const got = new Set(seen);
        const files = firsts.slice(1).map((end, i) => {
          const written = Array.from({ length: end - firsts[i] }, (_, n) => firsts[i] + n);
          return { written, read: written.filter((n) => got.has(n)) };
        });
        const [lost, repeated] = [firsts.at(-1) - got.size, seen.length - got.size];
        const tally = `${how}, ${name}: ${lost} of ${firsts.at(-1)} lost, ${repeated} repeated`;
        if (process.env.TALLY) console.log(tally);
        assert.equal(repeated, 0, tally);
        assert.deepEqual(seen, seen.toSorted((a, b) => a - b));
        if (how !== "copytruncate") {
          assert.equal(lost, 0, tally);
        }
        // A truncation takes only the lines just before it.
        for (const [i, { written, read }] of files.entries()) {
          const isWhole = i === FILES - 1;
          assert.deepEqual(read, isWhole ? written : written.slice(0, read.length), tally);
        }
      }));
  }
}

for (const how of ["rename", "link", "shift"]) {
  test(`a writer that rotates by ${how} during the search for missed files`, () =>
    inFolder(async (path) => {
      writeFileSync(how === "link" ? `${path}-0` : path, "0\n");
      if (how === "link") symlinkSync(`${path}-0`, path);
      const options = { from: "start", pollMs: 5, signal: AbortSignal.timeout(60_000) };
      const lines = followFile(path, options);
      const args = [`${root}tests/support/busy_rotator.js`, path, how, "200"];
      const closed = once(
        spawn(process.execPath, [...runtimes[runtime].run, ...args], { stdio: "inherit" }),
        "close",
      );
      const seen = [];
      try {
        for await (const { value } of lines) {
          seen.push(Number(value));
          if (value === "200") break;
        }
      } finally {
        await closed;
      }
      assert.deepEqual(seen, Array.from({ length: 201 }, (_, n) => n));
    }));
}
