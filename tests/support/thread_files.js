// Files and modules for the tests of countFile and mapFile.
import { existsSync, mkdtempSync, readdirSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const MiB = 1024 * 1024;

/** Runs `use(write, folder)` in a temporary folder. `write(name, content)` gives the path. */
export async function withFolder(use) {
  const folder = mkdtempSync(join(tmpdir(), "chunkwise-threads-"));
  function write(name, content) {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  }
  try {
    return await use(write, folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** How many descriptors of this process are open on files in a folder, where the system tells. */
export function openIn(folder) {
  if (!existsSync("/proc/self/fd")) return 0;
  return readdirSync("/proc/self/fd").filter((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).startsWith(folder);
    } catch {
      return false;
    }
  }).length;
}

/** The source of a module for mapFile, from the body of its function. */
export const mapper = (body) => `
  import { threadId } from "node:worker_threads";
  import process from "node:process";
  export default async function (lines, range) { ${body} }`;
