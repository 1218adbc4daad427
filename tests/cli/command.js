// Runs the chunkwise command, and the GNU tools that it is compared with.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { env, root } from "../../scripts/runtimes.js";
import { scratchFolder, writeFiles } from "../support/run.js";

let scratch;

/** A new folder that holds these files. It is removed when this process ends. */
export function folderWith(files = {}) {
  return writeFiles(mkdtempSync(`${scratch ??= scratchFolder("command")}/`), files);
}

/** The words that start the command on each runtime. */
export const commands = {
  node: ["node", `${root}dist/src/cli/main.js`],
  bun: ["bun", `${root}dist/src/cli/main.js`],
  deno: ["deno", "run", "-A", `${root}src/cli/main.ts`],
};

/** Options for running a script in the locale in which the GNU tools take text as bytes. */
export const inC = { env: { LC_ALL: "C" } };

/** Options for a test that compares with the GNU tools. */
export const needsGnu = {
  skip: !env.CHUNKWISE_NO_SKIP &&
    ["head", "tail", "tac", "grep", "wc", "sort", "split"].some((tool) =>
      !/\(GNU /.test(spawnSync(tool, ["--version"]).stdout)
    ) && "the GNU tools are not installed",
};

/**
 * Starts a program. `stdout` and `stderr` are what it has printed so far, as Latin-1 so that every
 * byte shows. `done` resolves to those and its `status`.
 */
export function start([program, ...args], options) {
  const child = spawn(program, args, {
    timeout: 120_000,
    ...options,
    env: { ...env, NO_COLOR: "1", FORCE_COLOR: undefined, LC_ALL: "C.UTF-8", ...options?.env },
  });
  const running = { child, stdout: "", stderr: "" };
  child.stdin.on("error", () => {});
  for (const name of ["stdout", "stderr"]) {
    child[name].on("data", (bytes) => running[name] += bytes.toString("latin1"));
  }
  running.done = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => {
      resolve({ status: code ?? signal, stdout: running.stdout, stderr: running.stderr });
    });
  });
  return running;
}

/** Text as {@link start} shows its UTF-8 bytes. */
export const shown = (text) => Buffer.from(text).toString("latin1");

/** Waits until `condition` holds. */
export async function until(condition) {
  for (const deadline = Date.now() + 60_000; !condition(); await sleep(10)) {
    assert.ok(Date.now() < deadline, `Still not: ${condition}`);
  }
}

/** Ways to run the command in a folder: `spawn` with arguments, and `sh` as a script for bash. */
export function commandIn(cwd, runtime = "node") {
  const words = commands[runtime];
  const prelude = `chunkwise() { ${words.map((word) => `'${word}'`).join(" ")} "$@"; }\n`;
  function sh(script, options) {
    const running = start(["bash", "-c", prelude + script], { cwd, ...options });
    running.child.stdin.end();
    return running.done;
  }
  return {
    spawn: (args, options) => start([...words, ...args], { cwd, ...options }),
    sh,
    /** The script must succeed, and print this and no error. */
    async prints(script, text, options) {
      assert.deepEqual(await sh(script, options), { status: 0, stdout: shown(text), stderr: "" });
    },
    /** The script must print this, and fail with an error of one line that names no option. */
    async fails(script, message, stdout = "", options) {
      const result = await sh(script, options);
      assert.deepEqual([result.status, result.stdout], [2, stdout], script);
      assert.match(result.stderr.replace("`gzip -t`", ""), /^chunkwise: [^`\n]+\n$/);
      assert.match(result.stderr, message);
    },
    /** The script must succeed, and print this with a note on standard error. */
    async notes(script, text, message) {
      const { status, stdout, stderr } = await sh(script);
      assert.deepEqual([status, stdout], [0, shown(text)], `${script}: ${stderr}`);
      assert.match(stderr, message);
    },
    /** The script must do the same with the GNU tools in place of the command. */
    async agrees(script, options) {
      const gnu = script.replaceAll("chunkwise find -E", "grep -aE")
        .replaceAll("chunkwise find", "grep -aF")
        .replaceAll("chunkwise count", "wc -l").replaceAll("chunkwise ", "");
      const [ours, theirs] = await Promise.all([sh(script, options), sh(gnu, options)]);
      assert.equal(ours.stderr.split("\n").length, theirs.stderr.split("\n").length, ours.stderr);
      assert.equal(ours.status, theirs.status, script);
      let at = 0;
      while (at < ours.stdout.length && ours.stdout[at] === theirs.stdout[at]) at++;
      const near = ({ stdout }) => stdout.slice(Math.max(0, at - 60), at + 60);
      assert.deepEqual({ script, at, text: near(ours) }, { script, at, text: near(theirs) });
    },
  };
}
