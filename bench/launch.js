// Starts the runtimes.
import { spawn, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { env, root, runtimes } from "../scripts/runtimes.js";

/** Deno never goes to the network here: where JSR is out of reach, that is a long wait. */
const denoFlags = (importMap) => ["--cached-only", ...importMap ? ["--import-map", importMap] : []];

const firstCore = () =>
  /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1];

/** Runs measure.js on a task, in a new process. That waits for `again`, until it is told to `stop`. */
export async function launch(runtime, task, { importMap, signal }) {
  const { run, preload } = runtimes[runtime];
  const [command, ...before] = task.oneCore ? ["taskset", "-c", firstCore(), runtime] : [runtime];
  const child = spawn(command, [
    ...before,
    ...run,
    ...runtime === "deno" ? denoFlags(task.std && importMap) : [],
    ...task.portable ? [preload, "./tests/support/refuse_wasm.js"] : [],
    "bench/measure.js",
    JSON.stringify(task),
  ], { cwd: root, env, signal });
  let stderr = "";
  child.stderr.on("data", (text) => stderr += text);
  child.stdin.on("error", () => {});
  const ended = new Promise((resolve) => {
    child.on("error", ({ code }) => resolve(code)).on(
      "close",
      (code, name) => resolve(name ?? code),
    );
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function answer() {
    const { value } = await lines.next();
    if (value) return JSON.parse(value);
    const reason = await ended;
    throw new Error(`${task.label} failed on ${runtime}:\n${stderr.trim() || reason}`);
  }
  return {
    result: await answer(),
    again() {
      child.stdin.write("\n");
      return answer();
    },
    stop() {
      child.stdin.end();
      return ended;
    },
  };
}

/** Whether Deno has `@std/streams`, in its cache or through the import map. */
export function hasStd(importMap) {
  const args = [...runtimes.deno.run, ...denoFlags(importMap), "-"];
  const input = 'import "@std/streams";';
  return spawnSync("deno", args, { cwd: root, env, input }).status === 0;
}

/** The version number of a command. */
export function versionOf(command) {
  return /\d+(\.\d+)+/.exec(spawnSync(command, ["--version"], { env }).stdout)?.[0];
}
