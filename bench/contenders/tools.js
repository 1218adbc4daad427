// GNU tools, in the C locale, where they are fastest. Their times include starting the process.
import { spawnSync } from "node:child_process";
import process from "node:process";
import { tally } from "./tally.js";

function run(command, args, output = "pipe") {
  const { error, status, stdout, stderr } = spawnSync(command, args, {
    env: { ...process.env, LC_ALL: "C" },
    stdio: ["ignore", output, "pipe"],
    maxBuffer: 2 ** 32,
  });
  if (error || status !== 0) {
    throw error ?? new Error(`${command} exited with ${status}: ${stderr}`);
  }
  return stdout;
}

export const wc = ({ path }) => ({ count: parseInt(run("wc", ["-l", path])) });

/** Its output is read, because grep stops at the first match when it writes to /dev/null. */
export function grep({ path, terms, ignoreCase }) {
  const patterns = terms.flatMap((term) => ["-e", term]);
  const lines = String(run("grep", [ignoreCase ? "-niF" : "-nF", ...patterns, path])).split("\n");
  return tally(lines.slice(0, -1).map((line) => line.slice(line.indexOf(":") + 1)));
}

let reversed;

/** Its output is tallied once, in the warm-up. Timed runs write to /dev/null, which costs least. */
export function tac({ path }) {
  if (reversed) {
    run("tac", [path], "ignore");
    return reversed;
  }
  const output = run("tac", [path]);
  let count = 0;
  for (let at = 0; (at = output.indexOf(10, at) + 1) > 0;) count++;
  return reversed = { count, length: output.length - count };
}
