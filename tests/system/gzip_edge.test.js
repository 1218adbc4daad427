import assert from "node:assert/strict";
import { test } from "node:test";
import { runInChromium } from "../support/chromium.js";
import { bomb, cases, check, flushed, numbered, sizesFor } from "../support/gzip_cases.js";
import { needs } from "../support/needs.js";
import { withWorkerd } from "../support/workerd.js";

const live = numbered(20_000);
const runs = cases.flatMap((row) => sizesFor(row).map((size) => ({ row, size })));
const job = {
  runs: runs.map(({ row, size }) => [row.bytes.toString("base64"), size]),
  bomb: bomb().toString("base64"),
  live: [flushed(live).toString("base64"), live.length],
};

const program = `
  import { builtinModule } from "./src/base/runtime.ts";
  import { decompressed } from "./src/compress/decompress.ts";
  import { lend, outcome, raise, takenFor, whileSilent } from "./tests/support/gzip_feeds.js";

  const bytes = (base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
  async function run(job) {
    const results = [];
    for (const [input, size] of job.runs) {
      const { text, error } = await outcome(decompressed(lend(bytes(input), size), "gzip", raise));
      results.push({ text, error: error && { ...error, message: error.message } });
    }
    return {
      results,
      zlib: !!builtinModule("node:zlib"),
      taken: await takenFor(decompressed, bytes(job.bomb), 16e6),
      live: await whileSilent(decompressed, bytes(job.live[0]), job.live[1]),
    };
  }`;

function checkReport(report, zlib) {
  assert.equal(report.zlib, zlib);
  runs.forEach(({ row }, i) => check(row, report.results[i], zlib));
  assert.ok(report.taken < 64_000, `${report.taken} bytes were taken for 16 MB of output`);
  assert.equal(report.live, live);
}

for (const compatibilityFlags of [[], ["nodejs_compat"]]) {
  const zlib = compatibilityFlags.length > 0;
  test(`workerd reads gzip ${zlib ? "with" : "without"} Node compatibility`, async () => {
    const source = `${program}
      export default { fetch: async (request) => Response.json(await run(await request.json())) };`;
    await withWorkerd({ source, compatibilityFlags }, async ({ url }) => {
      const response = await fetch(url, { method: "POST", body: JSON.stringify(job) });
      if (!response.ok) assert.fail(await response.text());
      checkReport(await response.json(), zlib);
    });
  });
}

test("Chromium reads gzip", needs("chromium"), async () => {
  checkReport(await runInChromium({ source: `${program} export default run;` }, job), false);
});
