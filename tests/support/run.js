// Child processes and temporary folders for the system tests.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { env } from "../../scripts/runtimes.js";

/** Runs a program with empty input. `status` is its exit code, or what else ended it. */
export function run(program, args, options) {
  const settings = { timeout: 600_000, maxBuffer: 2 ** 28, ...options };
  settings.env = { ...env, NO_COLOR: "1", FORCE_COLOR: undefined, ...options?.env };
  return new Promise((resolve) => {
    execFile(program, args, settings, (error, stdout, stderr) => {
      resolve({ status: error ? error.code ?? error.signal : 0, stdout, stderr });
    }).stdin?.end();
  });
}

/** Runs a program that must succeed, and gives its standard output. */
export async function succeed(program, args, options) {
  const { status, stdout, stderr } = await run(program, args, options);
  assert.ok(status === 0, `${program} ${args.join(" ")} ended with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** A new folder outside the checkout. It is removed when this process ends. */
export function scratchFolder(name) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), `chunkwise-${name}-`)));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Writes `{ path: content }` into a folder, and gives the folder. Plain objects become JSON. */
export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content.constructor === Object ? JSON.stringify(content) : content);
  }
  return folder;
}
