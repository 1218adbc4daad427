// What a signal does to a process that is writing.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { writeLines } from "@chunkwise/core/fs";
import { env, root, runtimes } from "../../scripts/runtimes.js";
import { until } from "../fs/follow/follower.js";
import { inFolder } from "../support/folders.js";
import { pause } from "../support/inputs.js";

const LIMIT = { timeout: 120_000 };
const stateOf = (path, folder) => [readdirSync(folder), readFileSync(path, "utf8")];
const UNTOUCHED = [["app.log"], "old"];

/** Starts a script, after a line of `sh`. `ended` gives its exit code, or the signal that killed it. */
function start(runtime, script, args, setUp = "") {
  const command = [runtime, ...runtimes[runtime].run, root + script, ...args];
  const child = spawn("sh", ["-c", `${setUp}\nexec "$@"`, "sh", ...command], {
    cwd: root,
    env,
    stdio: ["pipe", "pipe", "inherit"],
  });
  child.printed = "";
  child.stdout.on("data", (text) => child.printed += text);
  child.ended = once(child, "close").then(([status, signal]) => status ?? signal);
  return child;
}

async function startAndWait(runtime, script, ...rest) {
  const child = start(runtime, `tests/support/${script}`, ...rest);
  await until(() => child.printed);
  return child;
}

for (const runtime of Object.keys(runtimes)) {
  const isDeno = runtime === "deno";
  const endings = [
    ["own handler", "SIGINT", 7],
    ["aborts", "SIGTERM", 8],
    ...isDeno ? [] : [["replace", "SIGINT"], ["replace", "SIGHUP"], ["append", "SIGTERM"]],
  ];
  for (const [mode, signal, ending = signal] of endings) {
    test(
      `${runtime}, ${mode}: ${signal} leaves the old file and no other`,
      LIMIT,
      () =>
        inFolder(async (path, folder) => {
          writeFileSync(path, "old");
          const child = await startAndWait(runtime, "endless_write.js", [mode, path, folder]);
          assert.notDeepEqual(stateOf(path, folder), UNTOUCHED);
          child.kill(signal);
          assert.deepEqual([await child.ended, stateOf(path, folder)], [ending, UNTOUCHED]);
        }),
    );
  }

  const fatal = isDeno ? "SIGINT" : "SIGKILL";
  test(
    `${runtime}: what ${fatal} leaves of a write goes with the next one`,
    LIMIT,
    () =>
      inFolder(async (path, folder) => {
        for (const append of [false, true]) {
          writeFileSync(path, "old");
          const child = await startAndWait(runtime, "endless_write.js", ["replace", path, folder]);
          child.kill(fatal);
          assert.equal(await child.ended, fatal);
          // The sort has left nothing.
          assert.match(String(stateOf(path, folder)), /^\.chunkwise-[\w-]+\.tmp,app\.log,old$/);
          await writeLines(path, ["new"], { append });
          assert.deepEqual(stateOf(path, folder), [["app.log"], append ? "old\nnew\n" : "new\n"]);
        }
      }),
  );

  const handlers = ["on", "once", "prependOnceListener", "worker"];
  for (const how of isDeno ? [...handlers, "addSignalListener"] : handlers) {
    test(
      `${runtime}, ${how}: a program that handles SIGTERM ends by itself`,
      LIMIT,
      () =>
        inFolder(async (path, folder) => {
          for (const append of [[], ["append"]]) {
            writeFileSync(path, "old");
            const child = await startAndWait(runtime, "graceful_write.js", [how, path, ...append]);
            child.kill("SIGTERM");
            assert.equal(await child.ended, 0);
            const { count, calls } = JSON.parse(child.printed.replace("ready", ""));
            const numbers = Array.from({ length: count }, (_, n) => `${n}\n`).join("");
            const expected = [["app.log"], (append[0] ? "old\n" : "") + numbers];
            assert.deepEqual([calls, stateOf(path, folder)], [1, expected]);
          }
        }),
    );
  }

  // On Deno, no listener stands between the signal and the end.
  const jobs = ["map", "async map", "filter", "generator", "sort key", "deleteLines"];
  for (const job of isDeno ? ["map"] : jobs) {
    test(
      `${runtime}: Ctrl-C does not wait for a block of lines in a slow ${job}`,
      LIMIT,
      () =>
        inFolder(async (path, folder) => {
          const text = "a\n".repeat(2000);
          writeFileSync(path, text);
          const child = await startAndWait(runtime, "slow_write.js", [job, path]);
          await until(() => child.printed.length > 10);
          child.kill("SIGINT");
          assert.equal(await child.ended, "SIGINT");
          assert(child.printed.length < 200, `${child.printed.length} calls`);
          assert.equal(readFileSync(path, "utf8"), text);
          if (!isDeno) assert.deepEqual(readdirSync(folder), ["app.log"]);
        }),
    );
  }

  const main = isDeno ? "src/cli/main.ts" : "dist/src/cli/main.js";
  const startSort = async (path, folder, setUp) => {
    writeFileSync(path, "old");
    const child = start(runtime, main, ["sort", "-o", path], setUp);
    await until(() => readdirSync(folder).length === 2);
    return child;
  };

  test(
    `${runtime}: the command undoes -o, and dies of the signal`,
    LIMIT,
    () =>
      inFolder(async (path, folder) => {
        for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
          const child = await startSort(path, folder);
          child.kill(signal);
          assert.deepEqual([await child.ended, stateOf(path, folder)], [signal, UNTOUCHED]);
        }
      }),
  );

  // Node itself stops ignoring signals as it starts.
  if (runtime === "node") continue;
  test(
    `${runtime}: a signal that the parent ignores, as nohup does, stays ignored`,
    LIMIT,
    () =>
      inFolder(async (path, folder) => {
        const ignoring = "trap '' INT HUP";
        const starts = [
          () => startSort(path, folder, ignoring),
          () => startAndWait(runtime, "endless_write.js", ["replace", path, folder], ignoring),
        ];
        for (const begin of starts) {
          const child = await begin();
          child.kill("SIGINT");
          child.kill("SIGHUP");
          await pause(500);
          child.kill("SIGTERM");
          assert.equal(await child.ended, "SIGTERM");
          if (!isDeno) assert.deepEqual(stateOf(path, folder), UNTOUCHED);
        }
      }),
  );
}

test(
  "two copies of the library do not take each other for the program",
  LIMIT,
  () =>
    inFolder(async (path, folder) => {
      const program = `
      for (const copy of ["dist", "build"]) {
        const { writeLines } = await import("${root}" + copy + "/src/fs/mod.js");
        writeLines(process.argv[1] + copy, (async function* () {
          await new Promise((resolve) => setTimeout(resolve, 60_000));
        })());
      }`;
      const child = spawn("node", ["--input-type=module", "-e", program, path]);
      await until(() => readdirSync(folder).length === 2);
      child.kill("SIGINT");
      assert.deepEqual([await once(child, "exit"), readdirSync(folder)], [[null, "SIGINT"], []]);
    }),
);

test(
  "an append that is killed between two writes leaves whole lines in whole members",
  LIMIT,
  () =>
    inFolder(async (path) => {
      const program = `
      import { statSync } from "node:fs";
      import { writeLines } from "@chunkwise/core/fs";
      function* numbers() {
        for (let n = 0;; n++) {
          if (n % 1000 === 0 && statSync(process.argv[1]).size > 1e5) process.kill(process.pid, 9);
          yield String(n);
        }
      }
      await writeLines(process.argv[1], numbers(), { append: true });`;
      const child = spawn("node", ["--input-type=module", "-e", program, `${path}.gz`], {
        cwd: root,
      });
      assert.deepEqual(await once(child, "exit"), [null, "SIGKILL"]);
      const lines = `${gunzipSync(readFileSync(`${path}.gz`))}`.split("\n");
      assert(
        lines.pop() === "" && lines.length > 1000 && lines.every((line, n) => line === `${n}`),
      );
    }),
);
