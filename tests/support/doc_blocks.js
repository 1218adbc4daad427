// Runs the code blocks of the manual in a project that has the library installed.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";

import { env, root, runtimes } from "../../scripts/runtimes.js";
import { inputs } from "./doc_inputs.js";
import { run, scratchFolder, writeFiles } from "./run.js";
import { serveObject, withServer } from "./scripted_server.js";
import { requireSignature } from "./sigv4.js";

const readJson = (name) => JSON.parse(readFileSync(join(root, name), "utf8"));

/** Deno gets the source; Node and Bun get `dist/`. The dev dependencies can be imported too. */
function createProject() {
  const { name, exports } = readJson("deno.json");
  const imports = Object.entries(exports)
    .map(([entry, path]) => [name + entry.slice(1), pathToFileURL(join(root, path)).href]);
  const folder = writeFiles(scratchFolder("docs"), {
    "package.json": { type: "module" },
    "deno.json": { imports: Object.fromEntries(imports), nodeModulesDir: "manual", lock: false },
  });
  mkdirSync(join(folder, "node_modules/@chunkwise"), { recursive: true });
  symlinkSync(root, join(folder, "node_modules", name));
  for (const entry of readdirSync(join(root, "node_modules"))) {
    symlinkSync(join(root, "node_modules", entry), join(folder, "node_modules", entry));
  }
  return folder;
}

const project = createProject();

/** The runtimes that a block is for: all, unless its first line is like `// Node and Bun only`. */
export function runtimesOf({ code }) {
  const named = code.match(/^\/\/ ((?:Deno|Bun|Node)(?: and (?:Deno|Bun|Node))?) only\b/)?.[1];
  return named?.toLowerCase().split(" and ") ?? Object.keys(runtimes);
}

/** A block whose first line is like `// job.js` is also that file, for the others on its page. */
const fileNameOf = ({ code }) => code.match(/^\/\/ ([\w-]+\.m?[jt]s)\n/)?.[1];

/** Makes a folder for one of `blocks`, with the files that it names. */
function folderFor(block, blocks, group, files = inputs) {
  const modules = blocks.filter((other) => other.page === block.page && fileNameOf(other))
    .map((other) => [fileNameOf(other), other.code]);
  const named = Object.entries(files).filter(([name]) => block.code.includes(name.split("/")[0]));
  const folder = join(project, group, `${block.page.replaceAll("/", "_")}_${block.line}`);
  mkdirSync(folder, { recursive: true });
  return writeFiles(folder, Object.fromEntries([...named, ...modules]));
}

function writeModules(blocks, group, { files, asJavaScript } = {}) {
  return blocks.map((block) => {
    const name = `block.${asJavaScript ? "js" : block.language}`;
    const path = join(folderFor(block, blocks, group, files), name);
    writeFileSync(path, block.code);
    return path;
  });
}

/** A script for `withServer` that serves each file under its name, in any folder. */
const serveFiles = (files) => (request) => {
  const content = files[request.path.split("?")[0].split("/").at(-1)];
  if (content === undefined) return { status: 404 };
  const reply = serveObject(request, content);
  if (request.method !== "HEAD") return reply;
  return { headers: { ...reply.headers, "content-length": reply.body.length } };
};

/** The same as S3 does it, for requests that are signed with the manual's keys. */
export const serveBucket = (files) =>
  requireSignature(serveFiles(files), { accessKeyId: "KEY", secretAccessKey: "SECRET" });

const withExampleCom = (files, use) => withServer(serveFiles(files), ({ url }) => use(url));

/** S3 clients sign the host, and not all use `fetch`. So their endpoint is replaced in the code. */
export function withEndpoint(block, url) {
  const code = block.code.replaceAll("https://s3.example.com", url);
  if (/\bS3Client\b|\bs3\.file\(|s3:\/\//.test(code)) {
    const advice = `${block.page}:${block.line} needs the endpoint "https://s3.example.com".`;
    assert.match(code, /endpoint: "http:\/\/127\.0\.0\.1:/, advice);
  }
  return { ...block, code };
}

/** Type-checks blocks in one process. An error's path holds the page and the block's line. */
export function checkModules(blocks) {
  return run("deno", ["check", "--no-remote", ...writeModules(blocks, "check")], { cwd: project });
}

const onlyLoopback = ["--no-remote", "--cached-only", "--allow-net=127.0.0.1,localhost"];
const flags = {
  deno: ["run", "-RWES", "--allow-run", ...onlyLoopback],
  bun: ["run", "--no-install"],
  node: [],
};
let runs = 0;

/** Runs blocks as modules, in one process. Gives `{ printed, failure }` for each. */
export async function runModules(runtime, blocks, files = inputs) {
  const runner = join(project, "runner.js");
  writeFileSync(runner, readFileSync(new URL("doc_runner.js", import.meta.url)));
  const { status, stdout, stderr } = await withServer(serveBucket(files), (bucket) => {
    const local = blocks.map((block) => withEndpoint(block, bucket.url));
    const paths = writeModules(local, runtime + runs++, {
      files,
      asJavaScript: runtime === "node",
    });
    const options = { cwd: project, env: { AWS_EC2_METADATA_DISABLED: "true" } };
    return withExampleCom(
      files,
      (url) => run(runtime, [...flags[runtime], runner, url, ...paths], options),
    );
  });
  const parts = stdout.split(/\f(.*)\n/);
  const ended = `${runtime} ended with ${status} in this block or an earlier one:\n${stderr}`;
  return blocks.map((_, i) => ({
    printed: parts[2 * i],
    failure: parts[2 * i + 1] ? JSON.parse(parts[2 * i + 1]) : ended,
  }));
}

/** Runs a `cjs` block in a process of its own, since nothing else tells when it has finished. */
export function runCommonJs(runtime, block, ...moreFlags) {
  const [path] = writeModules([block], runtime + runs++);
  return run(runtime, [...flags[runtime], ...moreFlags, path], { cwd: dirname(path) });
}

/** Runs a shell block with the built command on the PATH. `tail -f` is stopped after a while. */
export function runShell(block, blocks) {
  const main = `node "${join(root, readJson("package.json").bin.chunkwise)}" "$@"`;
  const command = `#!/bin/sh
    case " $* " in
      *" -f "*) ${main} & sleep 2; kill $! ;;
      *) exec ${main} ;;
    esac`;
  const bin = join(project, "bin");
  mkdirSync(bin, { recursive: true });
  writeFileSync(join(bin, "chunkwise"), command, { mode: 0o755 });
  assert.doesNotMatch(block.code, /:\/\/(?!example\.com\/)/, "Only example.com is served.");
  return withExampleCom(inputs, (url) => {
    const script = block.code.replace(/https?:\/\/example\.com/g, url);
    return run("bash", ["-ec", script], {
      cwd: folderFor(block, blocks, "shell"),
      env: { PATH: bin + delimiter + env.PATH },
      timeout: 60_000,
    });
  });
}
