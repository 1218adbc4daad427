import assert from "node:assert/strict";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../../scripts/runtimes.js";
import {
  assertCommandRuns,
  assertProgramRuns,
  copyOfTree,
  createConsumer,
  installedIn,
  npm,
} from "../support/consumer.js";
import { nodeUses, webUses } from "../support/consumer_types.js";
import { scratchFolder, succeed, writeFiles } from "../support/run.js";

const tree = copyOfTree();
symlinkSync(join(root, "node_modules"), join(tree, "node_modules"));
const packed = await npm(tree, "pack", "--json", "--foreground-scripts=false");
// An array up to npm 11, and an object from npm 12.
const [{ filename, files, version }] = Object.values(JSON.parse(packed));
const tarball = join(tree, filename);

const manifest = { "package.json": { type: "module" } };
const cwd = createConsumer(manifest);
await npm(cwd, "install", tarball);

test("the tarball holds the build and the manual, and installs only two decoders", () => {
  const top = new Set(files.map(({ path }) => path.split("/")[0]));
  assert.deepEqual([...top].sort(), ["LICENSE", "README.md", "dist", "docs", "package.json"]);
  const { packages } = JSON.parse(readFileSync(join(cwd, "package-lock.json"), "utf8"));
  assert.deepEqual(Object.keys(packages), [
    "",
    ...["@chunkwise/core", "fzstd", "pako"].map((name) => `node_modules/${name}`),
  ]);
});

test("package.json, deno.json and the command give one version", async () => {
  assert.equal(JSON.parse(readFileSync(join(tree, "deno.json"), "utf8")).version, version);
  const printed = await succeed(join(cwd, "node_modules/.bin/chunkwise"), ["--version"]);
  assert.equal(printed.trim().split(" ").at(-1), version);
});

test("Node runs the tarball", async () => {
  await assertProgramRuns(["node"], { cwd });
  await assertCommandRuns(["npx", "--offline", "--no", "--", "chunkwise"], { cwd });
});

test("Bun installs and runs the tarball", async () => {
  const cwd = createConsumer(manifest);
  await succeed("bun", ["add", tarball], {
    cwd,
    env: { BUN_INSTALL_CACHE_DIR: join(cwd, "cache") },
  });
  await assertProgramRuns(["bun", "--no-install"], { cwd });
  await assertCommandRuns(["bun", "--bun", "run", "chunkwise"], { cwd });
});

test("Deno runs the tarball", async () => {
  const deno = ["deno", "run", "--cached-only"];
  await assertProgramRuns([...deno, "--allow-read"], { cwd });
  await assertCommandRuns([...deno, "--allow-read", "npm:@chunkwise/core/cli"], { cwd });
});

test("publint finds no fault in the tarball", () => succeed("publint", ["--strict", tarball]));

const node = { module: "nodenext", types: ["node"] };
const browser = { module: "esnext", moduleResolution: "bundler", types: [] };
const projects = {
  "Node, without the DOM": { ...node, lib: ["es2022"] },
  "Node, with the DOM": { ...node, lib: ["es2022", "dom", "dom.asynciterable"] },
  "a browser": { ...browser, lib: ["es2022", "dom", "dom.asynciterable"] },
  "a browser whose streams cannot be iterated": { ...browser, lib: ["es2022", "dom"] },
};

for (const [name, options] of Object.entries(projects)) {
  test(`the shipped types pass a strict check for ${name}`, async () => {
    const isNode = options.types.includes("node");
    const strict = { strict: true, skipLibCheck: false, skipDefaultLibCheck: true, noEmit: true };
    const project = writeFiles(scratchFolder("types"), {
      ...manifest,
      "uses.ts": isNode ? nodeUses() : webUses(),
      "tsconfig.json": { compilerOptions: { target: "es2022", ...strict, ...options } },
    });
    cpSync(installedIn(cwd), installedIn(project), { recursive: true });
    if (isNode) {
      symlinkSync(join(root, "node_modules/@types"), join(project, "node_modules/@types"));
    }
    await succeed("tsc", [], { cwd: project });
  });
}

test("the shipped types of ./fs need no @types/node", async () => {
  const project = writeFiles(scratchFolder("types"), {
    ...manifest,
    "uses.ts": 'export * from "@chunkwise/core/fs";',
    "tsconfig.json": { compilerOptions: { ...browser, target: "esnext", noEmit: true } },
  });
  cpSync(installedIn(cwd), installedIn(project), { recursive: true });
  await succeed("tsc", [], { cwd: project });
});
