// The table of permissions in docs/installing.md: each job runs with just those.
import assert from "node:assert/strict";
import { once } from "node:events";
import { chmodSync, mkdirSync, readdirSync, statSync } from "node:fs";
import { createServer } from "node:http";
import process from "node:process";
import { test } from "node:test";
import { root } from "../../scripts/runtimes.js";
import { inFolder } from "../support/folders.js";
import { run, writeFiles } from "../support/run.js";

const JOBS = {
  read: { read: "data/app.log" },
  url: { deno: "--allow-net=127.0.0.1", node: "--allow-net" },
  follow: { read: "data/app.log" },
  write: { read: "data", write: "data" },
  append: { read: "data/out.gz", write: "data/out.gz" },
  delete: { read: "data", write: "data" },
  split: { read: "data", write: "data" },
  sort: { read: "data/app.log temp", write: "temp" },
  "sort in TMPDIR": { read: "data/app.log temp", write: "temp", deno: "--allow-env" },
  threads: { read: "data/large.log job.mjs", deno: `--allow-read=${root}`, node: "--allow-worker" },
};

// The script installs that Node if need be, and passes on what it prints as standard error.
const lts = (await run("node", [`${root}scripts/node_lts/run.js`, "-p", "process.execPath"])).stderr
  .trim().split("\n").at(-1);
const has = (flag) => process.allowedNodeEnvironmentFlags.has(flag);
const COMMANDS = {
  deno: (job) => ["deno", "run", "--no-prompt", ...job.deno ? [job.deno] : []],
  node: (job) => [
    "node",
    has("--permission") ? "--permission" : "--experimental-permission",
    `--allow-fs-read=${root}`,
    ...job.node && has(job.node) ? [job.node] : [],
  ],
  "node LTS": (
    job,
  ) => [lts, "--permission", `--allow-fs-read=${root}`, ...job.node ? [job.node] : []],
};

/** Runs a job in a new folder. It gives what that printed, and the mode and temporary files left. */
function runJob(runtime, name, job, url = "") {
  return inFolder(async (_, folder) => {
    writeFiles(folder, {
      "data/app.log": "c\nb\na\n",
      "data/large.log": "a line\n".repeat(400_000),
      "job.mjs": "export default (lines) => lines.forEach(() => {});",
    });
    chmodSync(`${folder}/data/app.log`, 0o640);
    mkdirSync(`${folder}/temp`);
    const flags = ["read", "write"].flatMap((access) =>
      (job[access]?.split(" ") ?? []).map((path) =>
        `--allow-${runtime === "deno" ? "" : "fs-"}${access}=${folder}/${path}`
      )
    );
    const [program, ...args] = [...COMMANDS[runtime](job), ...flags, "tests/support/jobs.js"];
    const options = { cwd: root, env: { TMPDIR: `${folder}/temp` } };
    const { stdout, stderr } = await run(program, [...args, name, folder, url], options);
    const mode = statSync(`${folder}/data/app.log`).mode & 0o777;
    const left = readdirSync(folder, { recursive: true }).filter((name) => /chunkwise/.test(name));
    return { result: [stdout, mode, left], stderr };
  });
}

for (const runtime of Object.keys(COMMANDS)) {
  test(`${runtime}: each job needs only the permissions that the manual gives`, async (t) => {
    const server = createServer((_, response) => response.end("a\nb\nc\n")).listen(0, "127.0.0.1");
    t.after(() => server.close());
    await once(server, "listening");
    const url = `http://127.0.0.1:${server.address().port}/`;
    for (const [name, job] of Object.entries(JOBS)) {
      await t.test(name, async () => {
        const { result, stderr } = await runJob(runtime, name, job, url);
        assert.deepEqual(result, ["3\n", 0o640, []], stderr);
      });
    }
  });
}

test("deno: a sort that may write its temporary files but not read them leaves none", async () => {
  const { result, stderr } = await runJob("deno", "sort", { read: "data", write: "temp" });
  assert.deepEqual(result, ["", 0o640, []]);
  assert.match(stderr, /Requires read access/);
});
