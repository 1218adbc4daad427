// Runs the steps of a script. One that fails ends the script, with its status.
import { spawnSync } from "node:child_process";
import process from "node:process";
import { env, root, runtimes } from "./runtimes.js";

export function run(command, ...args) {
  const { status } = spawnSync(command, args, { cwd: root, env, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs a JavaScript file on this same runtime. */
export function runScript(...args) {
  run(process.execPath, ...process.versions.deno ? runtimes.deno.run : [], ...args);
}
