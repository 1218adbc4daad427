// The shape of the source: which way imports point, and what is exported.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import * as core from "@chunkwise/core";
import * as compress from "@chunkwise/core/compress";
import * as csv from "@chunkwise/core/csv";
import * as files from "@chunkwise/core/fs";
import * as json from "@chunkwise/core/json";
import { root } from "../../scripts/runtimes.js";

const LAYERS =
  "base scan text sources compress streams blocks read byte_reader search seek values json csv fs cli"
    .split(" ");
const layerOf = (path) =>
  /^src\/compress\/(index\/|mod|edge_light)/.test(path) ? "seek" : path.split("/")[1];

const sources = readdirSync(`${root}src`, { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => {
    const path = join("src", name);
    const code = readFileSync(root + path, "utf8").replace(/\/\*[^]*?\*\/|^\s*\/\/.*$/gm, "");
    const imports = [...code.matchAll(/^(?:import|export)\s(?:[^;]*?\sfrom\s)?"(.+)";$/gm)];
    return { path, code, imports: imports.map((match) => match[1]) };
  });
const targetsOf = ({ path, imports }) => imports.map((name) => join(dirname(path), name));

test("imports are relative, and point one way", () => {
  assert(sources.flatMap(targetsOf).length > 300);
  for (const source of sources) {
    assert(LAYERS.includes(layerOf(source.path)), source.path);
    assert.deepEqual(source.imports.filter((name) => !name.startsWith(".")), [], source.path);
    const isAllowed = (target) =>
      LAYERS.slice(0, LAYERS.indexOf(layerOf(source.path)) + 1).includes(layerOf(target)) ||
      (layerOf(source.path) === "cli" && target === "mod.ts");
    assert.deepEqual(targetsOf(source).filter((target) => !isAllowed(target)), [], source.path);
  }
});

test("features do not import each other's internals", () => {
  const FEATURES =
    "sources/remote read byte_reader search seek/line_index seek json csv fs/follow " +
    "fs/threads fs/edit fs/sort cli/commands";
  const featureOf = (path) => FEATURES.split(" ").find((name) => path.startsWith(`src/${name}/`));
  // An entry gathers the features of its folder, and src/read/ holds nothing but public readers.
  const others = sources.filter(({ path }) => !["src/fs/mod.ts", "src/cli/main.ts"].includes(path));
  for (const source of others) {
    const allowed = [undefined, "read", featureOf(source.path)];
    const foreign = targetsOf(source).filter((target) =>
      !allowed.includes(featureOf(target)) &&
      !(layerOf(source.path) === "cli" && target.endsWith("/mod.ts"))
    );
    assert.deepEqual(foreign, [], source.path);
  }
});

test("src/read/ has one public reader in each file, and nothing else", () => {
  const readers = sources.filter(({ path }) => layerOf(path) === "read");
  assert(readers.length > 0);
  for (const { path, code } of readers) {
    const names = [...code.matchAll(/^export (?:async )?(?:function|class|const) (\w+)/gm)];
    assert.deepEqual(names.map(([, name]) => name in core), [true], path);
  }
});

test("no folder has more than 20 files", () => {
  const folders = sources.map(({ path }) => dirname(path));
  const sizeOf = (folder) => folders.filter((other) => other === folder).length;
  assert.deepEqual([...new Set(folders)].filter((folder) => sizeOf(folder) > 20), []);
});

test("no file imports itself in a circle", () => {
  const graph = new Map(sources.map((source) => [source.path, targetsOf(source)]));
  for (let size = Infinity; graph.size < size;) {
    size = graph.size;
    for (const [path, targets] of graph) if (!targets.some((t) => graph.has(t))) graph.delete(path);
  }
  assert.deepEqual([...graph.keys()], []);
});

test("scanning and decoding hold no promise", () => {
  for (const { path, code } of sources.filter(({ path }) => /^src\/(scan|text)\//.test(path))) {
    assert.doesNotMatch(code, /\b(async|await|Promise)\b/, path);
  }
});

test("the entries export what is promised, and nothing else", () => {
  assert.deepEqual(
    Object.keys(core),
    `BatchStream ByteReader ChunkStream ChunkwiseError LineIndex LineStream Records SplitStream batch
    bisect checkpointAt countLines findLines fromR2 fromUrl head joinLines lineAt missingTerms partition
    readChunks readLines readLinesReverse readRecords readRecordsReverse tail`.split(/\s+/),
  );
  assert.deepEqual(
    Object.keys(files),
    [
      "countFile",
      "deleteLines",
      "duplicateLines",
      "followFile",
      "fromFile",
      "mapFile",
      "sortLines",
      "splitFile",
      "writeLines",
    ],
  );
  assert.deepEqual(Object.keys(json), ["readJsonArray", "readJsonLines"]);
  assert.deepEqual(Object.keys(csv), ["readCsv"]);
  assert.deepEqual(Object.keys(compress), ["CompressedIndex", "fromCompressed"]);
});
