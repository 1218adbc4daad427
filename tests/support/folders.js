// Temporary folders, and what a process has open in them.
import { existsSync, mkdtempSync, readdirSync, readlinkSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";

/** Runs `work(path, folder)` in a new folder, and removes that. `path` is its `app.log`, not made. */
export async function inFolder(work) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "chunkwise-")));
  try {
    return await work(join(folder, "app.log"), folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Options for a test that calls `openIn`, which needs Linux. */
export const seesDescriptors = { skip: !existsSync("/proc/self/fd") };

/** The files in a folder that this process has open. */
export function openIn(folder) {
  return readdirSync("/proc/self/fd").flatMap((fd) => {
    try {
      return [readlinkSync(`/proc/self/fd/${fd}`)];
    } catch {
      return [];
    }
  }).filter((path) => path.startsWith(folder));
}

/** Runs `work` while a function of `node:fs` is replaced by `fake(real, ...args)`. */
export async function replacingInFs(name, fake, work) {
  const module = process.getBuiltinModule("node:fs");
  const real = module[name];
  module[name] = (...args) => fake(real, ...args);
  try {
    await work();
  } finally {
    module[name] = real;
  }
}
