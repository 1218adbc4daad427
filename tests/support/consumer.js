// A user's project outside the checkout, and copies of the working tree to install into it.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { root } from "../../scripts/runtimes.js";
import { fixture } from "./gzip_cases.js";
import { numberedLog } from "./numbered_log.js";
import { scratchFolder, succeed, writeFiles } from "./run.js";

/** The working tree as a fresh clone has it. Building there leaves this checkout's dist/ alone. */
export function copyOfTree() {
  const folder = scratchFolder("tree");
  const filter = (path) =>
    !/^(build|dist)$/.test(relative(root, path)) &&
    !/^(\.git|node_modules|.*\.tgz)$/.test(basename(path));
  cpSync(root, folder, { recursive: true, filter });
  return folder;
}

/** Runs npm, which asks a registry only for what its cache lacks. */
export function npm(cwd, ...args) {
  const quiet = ["--prefer-offline", "--no-audit", "--no-fund", "--no-update-notifier"];
  return succeed("npm", [...quiet, ...args], { cwd });
}

/** What a project imports each entry as. */
export const PACKAGE_ENTRIES = {
  core: "@chunkwise/core",
  compress: "@chunkwise/core/compress",
  csv: "@chunkwise/core/csv",
  fs: "@chunkwise/core/fs",
  json: "@chunkwise/core/json",
};

const program = ({ compress, core, csv, fs, json }) => `
  import { batch, ChunkwiseError, readLines, tail } from "${core}";
  import { countFile, fromFile, mapFile } from "${fs}";
  import { CompressedIndex, fromCompressed } from "${compress}";
  import { readCsv } from "${csv}";
  import { readJsonArray, readJsonLines } from "${json}";

  const members = fromFile("members.gz");
  const sizes = [];
  for await (const lines of batch(readLines(fromFile("app.log")), 200_000)) sizes.push(lines.length);
  console.log(JSON.stringify({
    sizes,
    last: await tail(fromFile("app.log"), 1),
    count: await countFile("app.log"),
    unpacked: [
      ...await tail(fromFile("lines.zst"), 1),
      ...await tail(fromCompressed(members, await CompressedIndex.build(members)), 1),
    ],
    parts: await mapFile("app.log", new URL("./job.mjs", import.meta.url), { workers: 2 }),
    values: [
      ...await readCsv(new Blob(["a;b\\n1;2"])).toArray(),
      ...await readJsonLines(new Blob(['{"a":3,"b":4}']), { pick: ["a"] }).toArray(),
      ...await readJsonArray(new Blob(["[5,6]"])).toArray(),
    ],
    isOneLibrary: await readCsv(new Blob(["a,b\\n1"])).toArray()
      .catch((error) => error instanceof ChunkwiseError),
  }));
`;

const job = `
  import { isMainThread } from "node:worker_threads";

  export default async (lines) => ({ isMainThread, lines: (await lines.toArray()).length });
`;

/** A project with a program that uses the entries, and a log that is big enough for two threads. */
export function createConsumer(files, entries = PACKAGE_ENTRIES) {
  return writeFiles(scratchFolder("consumer"), {
    "app.log": numberedLog(300_000).text,
    "main.mjs": program(entries),
    "job.mjs": job,
    "lines.zst": fixture("lines.txt.zst"),
    "members.gz": fixture("members.gz"),
    ...files,
  });
}

/** Runs the project's program with `runtime`, a program and its first arguments. */
export async function assertProgramRuns([runtime, ...args], options) {
  assert.deepEqual(JSON.parse(await succeed(runtime, [...args, "main.mjs"], options)), {
    sizes: [200_000, 100_000],
    last: ["a00299999"],
    count: 300_000,
    unpacked: ["line 1000", "line 1000"],
    parts: [{ isMainThread: false, lines: 150_000 }, { isMainThread: false, lines: 150_000 }],
    values: [{ a: "1", b: "2" }, { a: 3 }, 5, 6],
    isOneLibrary: true,
  });
}

/** Runs `command`, a program and its first arguments, as `chunkwise` on the project's log. */
export async function assertCommandRuns([command, ...args], options) {
  const chunkwise = (...more) => succeed(command, [...args, ...more, "app.log"], options);
  assert.equal(await chunkwise("tail", "-n", "2"), "a00299998\na00299999\n");
  assert.equal(await chunkwise("count", "--workers", "2"), "300000\n");
}

/** Where a project has the library installed. */
export const installedIn = (project) => join(project, "node_modules/@chunkwise/core");
