// The built package as the bundlers of Vercel, Next.js and Cloudflare resolve it.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { deflateSync, gzipSync } from "node:zlib";
import { EdgeRuntime } from "edge-runtime";
import { build } from "esbuild";
import { Miniflare } from "miniflare";
import webpack from "webpack";
import { root } from "../../scripts/runtimes.js";
import { installedIn } from "../support/consumer.js";
import { fixture, numbered } from "../support/gzip_cases.js";
import { flipped } from "../support/packers.js";
import portableReadings from "../support/portable_readings.js";
import { scratchFolder, writeFiles } from "../support/run.js";
import { serveObject, withServer } from "../support/scripted_server.js";

const project = scratchFolder("edge");
for (const name of ["package.json", "dist"]) {
  cpSync(join(root, name), join(installedIn(project), name), { recursive: true });
}
for (const name of ["node_modules/fzstd", "node_modules/pako"]) {
  symlinkSync(join(root, name), join(project, name));
}
cpSync(join(root, "tests/support/portable_readings.js"), join(project, "portable_readings.js"));

/** Each makes one file of the project's main.js, under an export condition. */
const bundlers = {
  async esbuild(condition) {
    const { outputFiles, warnings } = await build({
      entryPoints: [join(project, "main.js")],
      conditions: [condition],
      bundle: true,
      format: "esm",
      write: false,
    });
    assert.deepEqual(warnings, []);
    return outputFiles[0].text;
  },
  async webpack(condition) {
    const { compilation } = await promisify(webpack)({
      mode: "production",
      context: project,
      entry: "./main.js",
      target: ["webworker", "es2022"],
      resolve: { conditionNames: [condition, "import"] },
      optimization: { minimize: false },
      performance: false,
      output: { path: project, filename: "out.js", asyncChunks: false },
    });
    assert.deepEqual([...compilation.errors, ...compilation.warnings], []);
    return readFileSync(join(project, "out.js"), "utf8");
  },
};

function bundle(bundler, condition, source) {
  writeFiles(project, { "main.js": source });
  return bundlers[bundler](condition);
}

const allOf = (entries) =>
  entries.map((entry, i) => `import * as e${i} from "@chunkwise/core${entry}"; self.e${i} = e${i};`)
    .join("\n");

/** What fails the build of an edge route in Next.js, and the names that make it warn. */
const REFUSED = /\b(Function|eval|WebAssembly\.(compile|instantiate))\(/;
const WARNED_OF =
  /(?<![.\w])(process\.\w|(setImmediate|(Dec|C)ompressionStream|MessageChannel|\w+QueuingStrategy)\()/;

/** Loads a bundle in the runtime of Vercel, and gives its global `run`. Results come as plain data. */
async function inEdgeRuntime(bundler, source, options) {
  const runtime = new EdgeRuntime({
    codeGeneration: { strings: false, wasm: false },
    ...options,
    initialCode: `(() => { ${await bundle(
      bundler,
      options?.condition ?? "edge-light",
      source,
    )} })()`,
  });
  assert.equal(runtime.evaluate("typeof DecompressionStream"), "undefined");
  return async (...values) => JSON.parse(JSON.stringify(await runtime.context.run(...values)));
}

/** A program that gives the values of a reader, and then its error. */
const reading = (name, entry = "") => `
  import { ${name} } from "@chunkwise/core${entry}";
  import { ChunkwiseError, Records } from "@chunkwise/core";
  self.run = async (input) => {
    const values = [];
    const records = ${name}(input);
    if (!(records instanceof Records)) return "another Records";
    const error = await records.forEach((value) => values.push(value)).catch((error) => error);
    return { values, error: error && (error instanceof ChunkwiseError ? error.code : error.stack) };
  };`;

const text = numbered(1000);
const lines = text.split("\n").slice(0, -1);
const rawZstd = (text) =>
  Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 0, text.length << 3 | 1, 0, 0, ...Buffer.from(text)]);
const readers = [
  ["readLines", "", text, lines, fixture("lines.txt.zst")],
  ["readJsonLines", "/json", '{"a":1}\n[2]\n', [{ a: 1 }, [2]]],
  ["readCsv", "/csv", "a,b\n1,2\n3,4\n", [{ a: "1", b: "2" }, { a: "3", b: "4" }]],
];

for (const bundler of Object.keys(bundlers)) {
  for (const condition of ["edge-light", "workerd", "browser"]) {
    test(`${bundler} bundles no code from text under ${condition}`, async () => {
      const entries = ["", "/json", "/compress", ...condition === "browser" ? [] : ["/csv"]];
      const code = await bundle(bundler, condition, allOf(entries));
      assert.equal(REFUSED.exec(code)?.[0], undefined);
      assert.equal(WARNED_OF.exec(code)?.[0], undefined);
    });

    test(`${bundler} bundles pako with readLines only for edge-light: ${condition}`, async () => {
      const code = await bundle(bundler, condition, reading("readLines"));
      assert.equal(code.includes("invalid stored block lengths"), condition === "edge-light");
    });
  }

  test(`${bundler} keeps the compiled rows of CSV under other conditions`, async () => {
    assert.match(await bundle(bundler, "browser", allOf(["/csv"])), /new Function\(/);
  });

  for (const [name, entry, text, values, zstd = rawZstd(text)] of readers) {
    test(`edge-runtime runs ${name} from ${bundler} on plain text, gzip and zstd`, async () => {
      const run = await inEdgeRuntime(bundler, reading(name, entry));
      const gzip = gzipSync(text);
      const members = Buffer.concat([text.slice(0, 5), "", text.slice(5)].map((t) => gzipSync(t)));
      // These bytes, and those of the runtime's own streams, are of another realm.
      for (const bytes of [Buffer.from(text), gzip, members, zstd]) {
        for (const input of [bytes, Uint8Array.from(bytes).buffer, new Response(bytes)]) {
          assert.deepEqual(await run(input), { values });
        }
      }
      for (const bytes of [gzip.subarray(0, -5), flipped(gzip, -6)]) {
        assert.deepEqual(await run(bytes), { values, error: "corrupt_gzip" });
      }
      assert.equal((await run(zstd.subarray(0, -1))).error, "corrupt_zstd");
    });
  }
}

test("without the condition, edge-runtime refuses gzip with a ChunkwiseError", async () => {
  const run = await inEdgeRuntime("esbuild", reading("readLines"), { condition: "worker" });
  assert.deepEqual(await run(Buffer.from(text)), { values: lines });
  assert.deepEqual(await run(gzipSync(text)), { values: [], error: "unsupported" });
});

test("edge-runtime, with WebAssembly allowed, reads as Node does", async () => {
  const source = 'import run from "./portable_readings.js"; self.run = run;';
  const run = await inEdgeRuntime("esbuild", source, {
    codeGeneration: { strings: false, wasm: true },
    // The readings make their own gzip.
    extend: (context) => Object.assign(context, { CompressionStream }),
  });
  assert.deepEqual(await run(), await portableReadings());
});

test("edge-runtime seeks in a URL, undoes a Content-Encoding, and uses an index", async () => {
  const source = `
    import { fromUrl, tail } from "@chunkwise/core";
    import { CompressedIndex, fromCompressed } from "@chunkwise/core/compress";
    self.run = async (url) => {
      const packed = fromUrl(url + "/log.gz");
      return [
        ...await tail(fromUrl(url + "/log"), 1),
        ...await tail(fromUrl(url + "/gzip"), 1),
        ...await tail(fromUrl(url + "/deflate"), 1),
        ...await tail(packed, 1),
        ...await tail(fromCompressed(packed, await CompressedIndex.build(packed)), 1),
      ];
    };`;
  const run = await inEdgeRuntime("esbuild", source);
  function script(request) {
    const coding = request.path.slice(1);
    const encode = { gzip: gzipSync, deflate: deflateSync }[coding];
    if (encode) return { headers: { "content-encoding": coding }, body: encode(text) };
    return serveObject(request, request.path === "/log" ? text : gzipSync(text));
  }
  await withServer(script, async ({ url }) => {
    assert.deepEqual(await run(url), Array(5).fill("line 1000"));
  });
});

test("miniflare finds the modules of a bundle for workerd by itself, and runs it", async () => {
  const source = `${reading("readCsv", "/csv")}
    export default { fetch: async (request) => Response.json(await self.run(request.body)) };`;
  const miniflare = new Miniflare({
    modules: true,
    script: await bundle("esbuild", "workerd", source),
    compatibilityDate: "2026-03-03",
    host: "127.0.0.1",
    cf: false,
  });
  try {
    for (const body of [gzipSync("a\n1\n"), rawZstd("a\n1\n")]) {
      const response = await fetch(await miniflare.ready, { method: "POST", body });
      assert.deepEqual(await response.json(), { values: [{ a: "1" }] });
    }
    const response = await fetch(await miniflare.ready, { method: "POST", body: "a,b\n1\n" });
    assert.deepEqual(await response.json(), { values: [], error: "invalid_csv" });
  } finally {
    await miniflare.dispose();
  }
});
