// A gigabyte in a few kilobytes is read in flat memory, and what is not needed is not loaded.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { DEPENDENCIES } from "#src/compress/dependency";
import { root } from "../../scripts/runtimes.js";
import { fixture } from "../support/gzip_cases.js";
import { underHeapCap } from "../support/heap_cap.js";
import { scratchFolder, succeed, writeFiles } from "../support/run.js";
import { runFrame } from "../support/zstd_cases.js";

const GiB = 2 ** 30;
const folder = writeFiles(scratchFolder("bombs"), {
  "package.json": { type: "module" },
  "one.zst": runFrame(0, GiB / 2 ** 17),
  "many.zst": Buffer.concat(Array(256).fill(runFrame(0, 32))),
  "many.gz": Buffer.concat(Array(64).fill(gzipSync(Buffer.alloc(GiB / 64)))),
  "lines.zst": fixture("lines.txt.zst"),
});

test("a gigabyte of zeros in zstd is read in flat memory, by a slow consumer", async () => {
  const { result, peakMB } = await underHeapCap(24, async ({ fromFile, readChunks }, path) => {
    let size = 0;
    for await (const chunk of readChunks(fromFile(path), { decompress: "zstd" })) {
      if (size < 1e6) await new Promise((resolve) => setTimeout(resolve, 50));
      size += chunk.length;
    }
    return size;
  }, join(folder, "one.zst"));
  assert.equal(result, GiB);
  assert(peakMB < 150, `${peakMB} MB`);
});

for (const name of ["many.zst", "many.gz"]) {
  test(`a gigabyte of zeros in ${name} is indexed and read in flat memory`, async () => {
    const { result, peakMB } = await underHeapCap(24, async (library, path) => {
      const { CompressedIndex, fromCompressed, fromFile, readChunks } = library;
      const index = await CompressedIndex.build(fromFile(path));
      let size = 0;
      await readChunks(fromCompressed(fromFile(path), index)).forEach((chunk) =>
        size += chunk.length
      );
      return size;
    }, join(folder, name));
    assert.equal(result, GiB);
    assert(peakMB < 200, `${peakMB} MB`);
  });
}

test("without its dependencies the library reads plain lines and gzip, and names what it lacks", async () => {
  cpSync(join(root, "dist"), join(folder, "dist"), { recursive: true });
  const program = `
    import zlib from "node:zlib";
    delete zlib.createZstdDecompress;
    const packed = zlib.gzipSync("b\\n");
    const { head } = await import("./dist/mod.js");
    const { fromFile } = await import("./dist/src/fs/mod.js");
    const { CompressedIndex } = await import("./dist/src/compress/mod.js");
    const failure = (work) => work.catch(({ code, message }) => code + ": " + message);
    console.log(JSON.stringify([
      await head(new Blob(["a"])),
      await head(packed),
      await failure(head(fromFile("lines.zst"))),
      await failure(CompressedIndex.build(packed)),
    ]));`;
  const printed = await succeed("node", ["--input-type=module", "-e", program], { cwd: folder });
  const [plain, gzip, zstd, index] = JSON.parse(printed);
  assert.deepEqual([plain, gzip], [["a"], ["b"]]);
  assert.match(zstd, /^unsupported: .*npm package fzstd@/);
  assert.match(index, /^unsupported: .*npm package pako@/);
});

test("the source asks for the versions that package.json has", () => {
  const { dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  assert.deepEqual(DEPENDENCIES, dependencies);
});
