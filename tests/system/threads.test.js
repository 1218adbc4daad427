// Worker threads have to find their own code, however the library and the program were loaded.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { env, root, runtimes } from "../../scripts/runtimes.js";
import { mapper, withFolder } from "../support/thread_files.js";

const COUNT = mapper("return [(await lines.toArray()).length, threadId > 0];");
const ON_THREADS = [[15_000, true], [15_000, true]];

const program = (library, path = "input") => `
  import { mapFile } from "${library}";
  console.log(JSON.stringify(await mapFile("${path}", "job.mjs", { workers: 2 })));`;

/** Runs `use(run, write, folder)` in a project that has the package, an input and a module. */
function withProject(use) {
  return withFolder((write, folder) => {
    for (const name of ["package.json", "dist"]) {
      cpSync(root + name, join(folder, "node_modules/@chunkwise/core", name), { recursive: true });
    }
    write("package.json", '{ "type": "module", "dependencies": { "@chunkwise/core": "*" } }');
    write("input", `${"x".repeat(99)}\n`.repeat(30_000));
    write("job.mjs", COUNT);
    write("main.js", program("@chunkwise/core/fs"));
    async function run(command, ...args) {
      const settings = { cwd: folder, env: { ...env, DENO_DIR: join(folder, "cache") } };
      return (await promisify(execFile)(command, args, { ...settings, timeout: 60_000 })).stdout;
    }
    return use(run, write, folder);
  });
}

for (const [runtime, { run: flags }] of Object.entries(runtimes)) {
  test(`${runtime} starts threads from the installed package`, () =>
    withProject(async (run) => {
      assert.deepEqual(JSON.parse(await run(runtime, ...flags, "main.js")), ON_THREADS);
    }));

  test(`${runtime} prints all that a module logs`, () =>
    withProject(async (run, write) => {
      write("job.mjs", mapper('for (let i = 0; i < 50; i++) console.log("logged");'));
      assert.equal((await run(runtime, ...flags, "main.js")).match(/logged/g).length, 100);
    }));

  test(`${runtime} maps a pipe in the calling thread`, () =>
    withProject(async (run, write) => {
      write("main.js", program("@chunkwise/core/fs", "/dev/stdin"));
      const output = await run("sh", "-c", `cat input | ${runtime} ${flags.join(" ")} main.js`);
      assert.deepEqual(JSON.parse(output), [[30_000, false]]);
    }));
}

test("Node's flags do not stop a thread, and its preloads reach one", () =>
  withProject(async (run, write) => {
    const flags = ["--max-old-space-size=500", "--input-type=module"];
    const output = await run("node", ...flags, "-e", program("@chunkwise/core/fs"));
    assert.deepEqual(JSON.parse(output), ON_THREADS);

    write("job.mjs", mapper("return globalThis.preloaded;"));
    const preload = write("preload.cjs", "globalThis.preloaded = 1;");
    assert.deepEqual(JSON.parse(await run("node", "--require", preload, "main.js")), [1, 1]);
  }));

test("a bundle maps in the calling thread, and does not start itself again", () =>
  withProject(async (run, _, folder) => {
    const [entry, outfile] = ["main.js", "worker.js"].map((name) => join(folder, name));
    buildSync({ entryPoints: [entry], outfile, bundle: true, format: "esm", platform: "node" });
    assert.deepEqual(JSON.parse(await run("node", outfile)), [[30_000, false]]);
  }));

test("Deno starts threads with no more than read access", () =>
  withProject(async (run, write) => {
    write("main.js", program(pathToFileURL(`${root}src/fs/mod.ts`)).replace("workers: 2", ""));
    const results = JSON.parse(await run("deno", "run", "--allow-read", "main.js"));
    assert.equal(results.reduce((sum, [count]) => sum + count, 0), 30_000);
  }));

test("Deno starts threads from a library that it imported by URL, also offline", () =>
  withProject(async (run, write) => {
    const server = createServer((request, response) => {
      response.setHeader("content-type", "application/typescript");
      response.end(readFileSync(root + request.url));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    try {
      write("main.js", program(`http://127.0.0.1:${server.address().port}/src/fs/mod.ts`));
      await run("deno", "cache", "--allow-import", "main.js");
    } finally {
      server.close();
    }
    const flags = ["--allow-read", "--allow-import", "--cached-only"];
    assert.deepEqual(JSON.parse(await run("deno", "run", ...flags, "main.js")), ON_THREADS);
  }));
