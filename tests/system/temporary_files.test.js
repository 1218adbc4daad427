// Sorting and writing in a process that exits, or is short of memory or disk space.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { root, runtimes } from "../../scripts/runtimes.js";
import { inFolder } from "../support/folders.js";
import { underHeapCap } from "../support/heap_cap.js";
import { log } from "../support/packers.js";
import { run as runProgram, succeed } from "../support/run.js";

const JOB = `${root}tests/support/endless_write.js`;
const PRINT = `${root}tests/support/write_between_prints.js`;

for (const [runtime, { run }] of Object.entries(runtimes)) {
  /** Runs a script in `sh`, in which `"$@"` is the job. */
  const inShell = (script, ...job) =>
    runProgram("sh", ["-c", script, "sh", runtime, ...run, ...job], { cwd: root });

  test(`${runtime}: an exit or a size limit leaves the old file and no other`, () =>
    inFolder(async (path, folder) => {
      writeFileSync(path, "old");
      assert.equal((await inShell('exec "$@"', JOB, "exit", path, folder)).status, 7);
      assert.deepEqual([readdirSync(folder), readFileSync(path, "utf8")], [["app.log"], "old"]);
      // Deno is ended by a signal at the limit, unless that is ignored, as the others have it.
      const limited = `trap '' XFSZ; ulimit -f 500; exec "$@"`;
      assert.notEqual((await inShell(limited, PRINT, path)).status, 0);
      assert.deepEqual([readdirSync(folder), readFileSync(path, "utf8")], [["app.log"], "old"]);
    }));

  test(`${runtime}: /dev/stdout keeps its order with console.log, whatever is behind it`, () =>
    inFolder(async (path) => {
      const expected = `before\n${"a line\n".repeat(300_000)}after\n`;
      // Node gives a child a socket for its output.
      for (const script of ['"$@"', '"$@" | cat', `"$@" > "${path}"; cat "${path}"`]) {
        const { stdout, stderr } = await inShell(script, PRINT, "/dev/stdout");
        assert(stdout === expected, `${script}: ${stderr}`);
      }
    }));

  test(`${runtime}: so does every other way to standard output, which is never replaced`, () =>
    inFolder(async (path, folder) => {
      const expected = `old\nbefore\n${"a line\n".repeat(300_000)}after\n`;
      const links = { link: "/dev/stdout", twice: "link", fds: "/dev/fd", dev: "/dev" };
      for (const [name, target] of Object.entries(links)) symlinkSync(target, `${folder}/${name}`);
      const ways = ["link", "twice", "fds/1", "dev/stdout"].map((name) => `${folder}/${name}`);
      for (const way of [...ways, "/dev/./stdout", "/proc/thread-self/fd/1", "/dev/fd/3"]) {
        writeFileSync(path, "old\n");
        const { stderr } = await inShell(`"$@" >> "${path}" 3>&1`, PRINT, way);
        assert(readFileSync(path, "utf8") === expected, `${way}: ${stderr}`);
      }
    }));
}

test("a disk that fills up leaves the old file and no other", () =>
  inFolder(async (path, folder) => {
    const program = `
      import { sortLines, writeLines } from "@chunkwise/core/fs";
      const [path, tempDir] = process.argv.slice(1);
      const lines = Array(100_000).fill("a line of some length");
      process.on("SIGXFSZ", () => {});
      for (const work of [
        () => writeLines(path, lines),
        () => writeLines(path, lines, { append: true }),
        () => sortLines(new Blob([lines.join("\\n")]), { maxBytes: 9999, tempDir }).toArray(),
      ]) await work().catch(({ code }) => console.log(code));`;
    writeFileSync(path, "old");
    const limited = ["-c", 'ulimit -f 500; exec "$@"', "sh", "node", "--input-type=module", "-e"];
    assert.equal(
      await succeed("sh", [...limited, program, path, folder], { cwd: root }),
      "EFBIG\n".repeat(3),
    );
    assert.deepEqual([readdirSync(folder), readFileSync(path, "utf8")], [["app.log"], "old"]);
  }));

test("sorting many times maxBytes takes flat memory", () =>
  inFolder(async (path) => {
    writeFileSync(path, log(4_000_000));
    const { result, peakMB } = await underHeapCap(24, async (library, path) => {
      const { duplicateLines, fromFile, readChunks } = library;
      async function* repeated() {
        for (let i = 0; i < 60; i++) yield* readChunks(fromFile(path));
      }
      const counts = new Set();
      await duplicateLines(repeated(), { maxBytes: 2e6 }).forEach(({ count }) => counts.add(count));
      return [...counts];
    }, path);
    assert.deepEqual(result, [60]);
    assert(peakMB < 150, `${peakMB} MB`);
  }));
