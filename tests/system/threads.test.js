// Worker threads have to find their own code, however the library and the program were loaded.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, renameSync, rmSync, truncateSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { env, root, runtimes } from "../../scripts/runtimes.js";
import { nodeBundlers } from "../support/node_bundlers.js";
import { succeed } from "../support/run.js";
import { mapper, MiB, withFolder } from "../support/thread_files.js";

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
    for (const name of ["node_modules/fzstd", "node_modules/pako"]) {
      cpSync(root + name, join(folder, name), { recursive: true });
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

/** Bundles `main.js`, moves the result to where the project is gone, and runs it there. */
async function runMoved(bundler, format, folder) {
  // A thread that took a bundle of this name for its own code would start the program again.
  const name = format === "esm" ? "worker.mjs" : "worker.cjs";
  const warnings = await bundler(join(folder, "main.js"), join(folder, "out", name), format);
  assert.deepEqual(warnings, []);
  renameSync(join(folder, "out"), join(folder, "moved"));
  rmSync(join(folder, "node_modules"), { recursive: true });
  return JSON.parse(await succeed("node", [join("moved", name)], { cwd: folder }));
}

for (const [name, bundler] of Object.entries(nodeBundlers)) {
  for (const format of ["esm", "cjs"]) {
    test(`mapFile and countFile work in a moved bundle: ${name}, ${format}`, () =>
      withProject(async (_, write, folder) => {
        // Large enough for two counting threads, and sparse.
        truncateSync(write("large", "text\n".repeat(10_000)), 130 * MiB);
        write(
          "main.js",
          `import { countFile, mapFile } from "@chunkwise/core/fs";
          const jobs = [mapFile("input", "job.mjs", { workers: 2 }), countFile("large", { workers: 2 })];
          Promise.all(jobs).then((results) => console.log(JSON.stringify(results)));`,
        );
        const keepsWorker = name.includes("preserveModules") && format === "esm";
        const mapped = keepsWorker ? ON_THREADS : [[30_000, false]];
        assert.deepEqual(await runMoved(bundler, format, folder), [mapped, 10_001]);
      }));
  }

  test(`fromFile alone bundles without a warning: ${name}`, () =>
    withProject(async (_, write, folder) => {
      write(
        "main.js",
        `import { countLines } from "@chunkwise/core";
          import { fromFile } from "@chunkwise/core/fs";
          countLines(fromFile("input")).then((count) => console.log(String(count)));`,
      );
      assert.equal(await runMoved(bundler, "cjs", folder), 30_000);
    }));
}

test("webpack carries a module that is named by new URL along", () =>
  withProject(async (_, write, folder) => {
    const url = 'new URL("./job.mjs", import.meta.url)';
    write("main.js", program("@chunkwise/core/fs").replace('"job.mjs"', url));
    async function bundler(...args) {
      const warnings = await nodeBundlers["webpack for development"](...args);
      rmSync(join(folder, "job.mjs"));
      return warnings;
    }
    assert.deepEqual(await runMoved(bundler, "esm", folder), [[30_000, false]]);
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
