// Sorting and writing in a process that is interrupted, or is short of memory or descriptors.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { env, root, runtimes } from "../../scripts/runtimes.js";
import { inFolder } from "../support/folders.js";
import { underHeapCap } from "../support/heap_cap.js";
import { pause } from "../support/inputs.js";
import { log } from "../support/packers.js";
import { run as runProgram, succeed } from "../support/run.js";

const JOB = `${root}tests/support/endless_write.js`;
const PRINT = `${root}tests/support/write_between_prints.js`;

for (const [runtime, { run }] of Object.entries(runtimes)) {
  const endings = [
    ["replace", "SIGINT", "SIGINT"],
    ["append", "SIGTERM", "SIGTERM"],
    ["own handler", "SIGINT", 7],
  ];
  for (const [mode, signal, ending] of endings) {
    test(
      `${runtime}, ${mode}: ${signal} leaves the old file and no other`,
      { timeout: 60_000 },
      () =>
        inFolder(async (path, folder) => {
          writeFileSync(path, "old");
          const stdio = ["ignore", "pipe", "inherit"];
          const child = spawn(runtime, [...run, JOB, mode, path, folder], {
            cwd: root,
            env,
            stdio,
          });
          await once(child.stdout, "data");
          assert.equal(readdirSync(folder).length, mode === "append" ? 2 : 3);
          child.kill(signal);
          const [status, killedBy] = await once(child, "exit");
          assert.equal(status ?? killedBy, ending);
          assert.deepEqual([readdirSync(folder), readFileSync(path, "utf8")], [["app.log"], "old"]);
        }),
    );
  }

  /** Runs a script in `sh`, in which `"$@"` is the job. */
  const inShell = (script, ...job) =>
    runProgram("sh", ["-c", script, "sh", runtime, ...run, ...job], { cwd: root });

  test(`${runtime}: an exit or a size limit leaves the old file and no other`, () =>
    inFolder(async (path, folder) => {
      writeFileSync(path, "old");
      assert.equal((await inShell('exec "$@"', JOB, "exit", path, folder)).status, 7);
      assert.notEqual((await inShell('ulimit -f 500; exec "$@"', PRINT, path)).status, 0);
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

  // Node itself undoes `nohup` as it starts.
  if (runtime === "node") continue;
  test(`${runtime}: a job under nohup outlives a hang-up`, () =>
    inFolder(async (path, folder) => {
      const args = [runtime, ...run, JOB, "replace", path, folder];
      const child = spawn("nohup", args, { cwd: root, env });
      const exit = once(child, "exit");
      await once(child.stdout, "data");
      child.kill("SIGHUP");
      await pause(500);
      child.kill("SIGTERM");
      assert.deepEqual([await exit, readdirSync(folder)], [[null, "SIGTERM"], []]);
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
