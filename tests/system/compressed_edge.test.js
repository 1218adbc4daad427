// zstd and CompressedIndex in workerd and Chromium.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import zlib from "node:zlib";
import { CompressedIndex } from "@chunkwise/core/compress";
import { runInChromium } from "../support/chromium.js";
import { needs } from "../support/needs.js";
import { log, mixed, pack, packInParts } from "../support/packers.js";
import { withWorkerd } from "../support/workerd.js";
import { checkZstd, zstdCases } from "../support/zstd_cases.js";

const MiB = 1024 * 1024;
const tools = ["zstd", "gzip", "pigz", "bgzip"];

const program = `
  import { readChunks } from "@chunkwise/core";
  import { CompressedIndex, fromCompressed } from "@chunkwise/core/compress";

  const bytes = (base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
  async function outcome(reading) {
    let text = "";
    const error = await reading.forEach((chunk) => {
      for (let at = 0; at < chunk.length; at += 4096) {
        text += String.fromCharCode(...chunk.subarray(at, at + 4096));
      }
    }).catch((error) => ({ ...error, message: error.message }));
    return { output: btoa(text), error };
  }
  async function run(job) {
    const report = { zstd: [], indexed: [] };
    for (const input of job.zstd) {
      report.zstd.push(await outcome(readChunks(bytes(input), { decompress: "zstd" })));
    }
    for (const input of job.indexed.map(bytes)) {
      const index = await CompressedIndex.build(input, { spacing: 20000 });
      report.indexed.push(await outcome(readChunks(fromCompressed(input, index))));
    }
    return report;
  }`;

/** Checks the report that `run(job)` gives. */
async function check(run) {
  const [rows, plain] = [zstdCases(), mixed()];
  const indexed = [
    ...["gzip", "pigz -0", "bgzip"].map((command) => pack(command, plain)),
    zlib.gzipSync(plain, { memLevel: 3 }),
    packInParts("zstd", plain, 300_000),
  ];
  const base64 = (bytes) => bytes.toString("base64");
  const report = await run({
    zstd: rows.map((row) => base64(row.bytes)),
    indexed: indexed.map(base64),
  });
  rows.forEach((row, i) => {
    checkZstd(row, Buffer.from(report.zstd[i].output, "base64"), report.zstd[i].error);
  });
  indexed.forEach((_, i) => {
    assert.equal(report.indexed[i].error, undefined);
    assert(report.indexed[i].output === base64(plain), `indexed input ${i}`);
  });
}

for (const compatibilityFlags of [[], ["nodejs_compat"]]) {
  test(
    `workerd reads zstd and seeks in gzip, with flags [${compatibilityFlags}]`,
    needs(...tools),
    () => {
      const source = `${program}
      export default { fetch: async (request) => Response.json(await run(await request.json())) };`;
      return withWorkerd({ source, compatibilityFlags }, ({ url }) =>
        check(async (job) => {
          const response = await fetch(url, { method: "POST", body: JSON.stringify(job) });
          return response.ok ? response.json() : assert.fail(await response.text());
        }));
    },
  );
}

test(
  "Chromium reads zstd and seeks in gzip",
  needs("chromium", ...tools),
  () =>
    check((job) => runInChromium({ source: `${program} export default run;`, wasm: false }, job)),
);

test("in workerd, tail of 1 GiB of gzip in R2 fetches under 4 MiB", async () => {
  // One member, made of the same blocks again and again.
  const tile = Buffer.from(
    `${log(1.2 * MiB)}`.replaceAll("\n", ` ${"served in time ".repeat(6)}\n`),
  );
  const blocks = zlib.deflateRawSync(tile, { finishFlush: zlib.constants.Z_SYNC_FLUSH });
  const tiles = Array(Math.ceil(1024 * MiB / tile.length)).fill(tile);
  const ending = zlib.gzipSync("the end\n");
  const packed = Buffer.concat([
    ending.subarray(0, 10),
    ...tiles.map(() => blocks),
    ending.subarray(10),
  ]);
  const crc = [...tiles, "the end\n"].reduce((crc, bytes) => zlib.crc32(bytes, crc), 0);
  packed.writeUInt32LE(crc, packed.length - 8);
  packed.writeUInt32LE(tiles.length * tile.length + 8, packed.length - 4);
  const index = await CompressedIndex.build(packed);
  assert(index.size >= 1024 * MiB && index.toBytes().length < index.size * 0.003);

  const source = `
    import { fromR2, tail } from "@chunkwise/core";
    import { CompressedIndex, fromCompressed } from "@chunkwise/core/compress";

    export default {
      async fetch(_, { BUCKET }) {
        const stored = new Uint8Array(await (await BUCKET.get("log.gz.index")).arrayBuffer());
        const lengths = [];
        const bucket = {
          head: (key) => BUCKET.head(key),
          get: (key, options) => (lengths.push(options.range.length), BUCKET.get(key, options)),
        };
        const source = fromCompressed(fromR2(bucket, "log.gz"), CompressedIndex.fromBytes(stored));
        return Response.json({ lines: await tail(source, 1000), lengths, indexSize: stored.length });
      },
    };`;
  await withWorkerd({ source }, async ({ url, bucket }) => {
    await bucket.put("log.gz", new Uint8Array(packed));
    await bucket.put("log.gz.index", index.toBytes());
    const { lines, lengths, indexSize } = await (await fetch(url)).json();
    assert.deepEqual(lines, `${tile}the end`.split("\n").slice(-1000));
    const fetched = lengths.reduce((sum, length) => sum + length, indexSize);
    assert(fetched < 4 * MiB && lengths.length <= 6, `${lengths}, and ${indexSize} for the index`);
  });
});
