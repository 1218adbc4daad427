import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { createInterface } from "node:readline";
import { env, root } from "../../scripts/runtimes.js";

/** Runs `use(url)` with a program that prints its URL in its first line, and ends it afterwards. */
export async function withChildServer([command, ...args], variables, use) {
  const child = spawn(command, args, {
    cwd: root,
    env: { ...env, ...variables },
    stdio: ["ignore", "pipe", "inherit"],
    // A group of its own, since the command may be a launcher for the real program.
    detached: true,
  });
  const exited = once(child, "exit");
  try {
    for await (const line of createInterface(child.stdout)) {
      return await use(/http:\S+/.exec(line)[0]);
    }
    throw new Error(`${command} ended without printing a URL.`);
  } finally {
    if (child.exitCode === null) process.kill(-child.pid);
    await exited;
  }
}
