// Builds dist/, which is what npm gets. tsc writes the types there, and each module to build/.
// Rollup joins the modules into a few files: Node takes a millisecond to load each, in every thread.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { relative, sep } from "node:path";
import { transformSync } from "esbuild";
import { rollup } from "rollup";
import { runScript } from "./run.js";
import { root } from "./runtimes.js";

const { dependencies } = JSON.parse(readFileSync(`${root}package.json`, "utf8"));

const ENTRIES = [
  "mod",
  "src/json/mod",
  "src/csv/mod",
  "src/compress/mod",
  "src/fs/mod",
  "src/cli/main",
  "src/compress/edge_light",
];

/** The worker's code has to stay at its own path: that is how it knows that a thread can load it. */
const keepWorker = {
  name: "keep-worker",
  buildStart() {
    const fileName = "src/fs/threads/worker.js";
    const id = `${root}build/${fileName}`;
    this.emitFile({ type: "chunk", id, fileName, preserveSignature: "allow-extension" });
  },
};

/** Node reads and parses all of a file before it runs any, so comments are left to the types. */
const dropComments = {
  name: "drop-comments",
  // The result is ASCII, which loads faster still. Hints for bundlers stay.
  renderChunk: (code) => transformSync(code, { target: "es2022" }).code,
};

/** The file for a module of the portable entry. */
function chunkFor(path) {
  // A bundler keeps any class that extends a global, unless it can drop the whole file.
  if (/_stream\.js$/.test(path)) return "transforms";
  const file = relative(`${root}build/src`, path).replaceAll(sep, "/");
  // What only one entry needs stays in that entry's file.
  const isShared = /^(base|scan|text|sources|compress|streams|blocks|read)\/[^/]+$/.test(file);
  return isShared && !ENTRIES.includes(`src/${file.slice(0, -".js".length)}`) ? "core" : undefined;
}

for (const folder of ["build", "dist"]) rmSync(root + folder, { recursive: true, force: true });

runScript("node_modules/typescript/bin/tsc", "-p", "scripts/tsconfig.json");

const bundle = await rollup({
  input: Object.fromEntries(ENTRIES.map((name) => [name, `${root}build/${name}.js`])),
  context: "globalThis", // A helper that tsc writes has `this` at the top level.
  treeshake: false,
  external: Object.keys(dependencies),
  plugins: [keepWorker, dropComments],
  onwarn(warning) {
    throw new Error(warning.message);
  },
});
await bundle.write({
  dir: `${root}dist`,
  chunkFileNames: "src/[name].js",
  manualChunks: chunkFor,
  onlyExplicitManualChunks: true,
  minifyInternalExports: false,
  hoistTransitiveImports: false,
});
await bundle.close();

// The entries for the export conditions of edge runtimes. They import the files above, so that all
// entries share their classes. Those runtimes refuse code from text, and Next.js the very mention.
const csv = readFileSync(`${root}dist/src/csv/mod.js`, "utf8");
const edgeCsv = transformSync(csv, { target: "es2022", dropLabels: ["CODE_FROM_TEXT"] }).code;
writeFileSync(`${root}dist/src/csv/edge.js`, edgeCsv);

const EDGE_LIGHT_ENTRIES = {
  mod: "mod",
  json: "src/json/mod",
  csv: "src/csv/edge",
  compress: "src/compress/mod",
};
mkdirSync(`${root}dist/edge-light`);
for (const [name, entry] of Object.entries(EDGE_LIGHT_ENTRIES)) {
  const code = `import "../src/compress/edge_light.js";\nexport * from "../${entry}.js";\n`;
  writeFileSync(`${root}dist/edge-light/${name}.js`, code);
}
