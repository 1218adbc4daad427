import assert from "node:assert/strict";
import { appendFileSync, renameSync, utimesSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { fromUrl, readLines, readLinesReverse, tail } from "@chunkwise/core";
import { needs } from "../../support/needs.js";
import { withNginx } from "../../support/nginx.js";
import { numberedLog, writeSparse } from "../../support/numbered_log.js";

const { lines, text } = numberedLog(50_000);
const nginx = needs("nginx");

test(
  "nginx with gzip on is read forward, backward and by range",
  nginx,
  () =>
    withNginx(async ({ url, folder, requests }) => {
      writeFileSync(`${folder}/log`, text);
      const source = fromUrl(`${url}/log`);
      assert.deepEqual(await readLines(source).toArray(), lines);
      assert.deepEqual((await requests()).map(({ status, sent }) => [status, sent]), [[
        200,
        500_000,
      ]]);
      assert.deepEqual(await readLinesReverse(source).toArray(), lines.toReversed());
      const parts = [[0, 7], [7, 250_001], [250_001, 600_000]]
        .map(([start, end]) => readLines(source, { start, end }).toArray());
      assert.deepEqual((await Promise.all(parts)).flat(), lines);
    }),
);

test(
  "Accept-Encoding in headers compresses a download, but not a range",
  nginx,
  () =>
    withNginx(async ({ url, folder, requests }) => {
      writeFileSync(`${folder}/log`, text);
      const source = fromUrl(`${url}/log`, { headers: { "accept-encoding": "gzip" } });
      assert.deepEqual(await readLines(source).toArray(), lines);
      assert((await requests())[0].sent < 200_000);
      assert.deepEqual(await readLinesReverse(source).toArray(), lines.toReversed());
    }),
);

test(
  "on nginx, an empty file has no lines and a missing one is a 404",
  nginx,
  () =>
    withNginx(async ({ url, folder }) => {
      writeFileSync(`${folder}/empty`, "");
      assert.deepEqual(await readLines(fromUrl(`${url}/empty`)).toArray(), []);
      assert.deepEqual(await readLinesReverse(fromUrl(`${url}/empty`)).toArray(), []);
      await assert.rejects(tail(fromUrl(`${url}/missing`)), { code: "http", status: 404 });
    }),
);

test(
  "nginx with ranges off serves tail, but no reverse read",
  nginx,
  () =>
    withNginx(async ({ url, folder }) => {
      writeFileSync(`${folder}/log`, text);
      const source = fromUrl(`${url}/log`);
      assert.deepEqual(await tail(source, 2), lines.slice(-2));
      await assert.rejects(readLinesReverse(source).toArray(), { code: "not_seekable" });
    }, "max_ranges 0;"),
);

test(
  "the tail of 1 GiB or 15 GB takes at most 3 requests and 300 KB",
  nginx,
  () =>
    withNginx(async ({ url, folder, requests }) => {
      for (const size of [2 ** 30, 15e9]) {
        writeSparse(`${folder}/log`, size, text);
        assert.deepEqual(await tail(fromUrl(`${url}/log`), 10), lines.slice(-10));
        const sent = (await requests()).map((request) => request.sent);
        assert(sent.length <= 3 && sent.reduce((a, b) => a + b) <= 300_000, String(sent));
      }
    }),
);

test(
  "a log that grows under nginx needs appendOnly",
  nginx,
  () =>
    withNginx(async ({ url, folder }) => {
      writeFileSync(`${folder}/log`, text);
      async function appendAfter(...request) {
        const response = await fetch(...request);
        appendFileSync(`${folder}/log`, "more\n");
        return response;
      }
      const live = fromUrl(`${url}/log`, { fetch: appendAfter, appendOnly: true });
      assert.deepEqual(await readLinesReverse(live).toArray(), lines.toReversed());
      await assert.rejects(tail(fromUrl(`${url}/log`, { fetch: appendAfter })), {
        code: "source_changed",
        message: /appendOnly/,
      });
    }),
);

test(
  "a file replaced under nginx gives no line of the new version",
  nginx,
  () =>
    withNginx(async ({ url, folder }) => {
      writeFileSync(`${folder}/log`, text);
      writeFileSync(`${folder}/new`, numberedLog(50_000, "b").text);
      utimesSync(`${folder}/new`, 1e9, 1e9);
      const seen = [];
      await assert.rejects(async () => {
        for await (const line of readLinesReverse(fromUrl(`${url}/log`))) {
          if (seen.push(line) === 1) renameSync(`${folder}/new`, `${folder}/log`);
        }
      }, { code: "source_changed" });
      assert.deepEqual(seen, lines.toReversed().slice(0, seen.length));
    }),
);

test(
  "nginx with gzip on is seekable through a caller's fetch, which is not given Accept-Encoding",
  nginx,
  () =>
    withNginx(async ({ url, folder }) => {
      writeFileSync(`${folder}/log`, text);
      const source = fromUrl(`${url}/log`, { fetch: (url, init) => fetch(url, { ...init }) });
      assert.deepEqual(await readLines(source).toArray(), lines);
      assert.deepEqual(await readLinesReverse(source).toArray(), lines.toReversed());
    }),
);

test(
  "a caller's fetch gets a download from nginx as it is stored, with its size",
  nginx,
  () =>
    withNginx(async ({ url, folder }) => {
      writeFileSync(`${folder}/log`, text);
      for (const copy of [(init) => init, (init) => ({ ...init })]) {
        const source = fromUrl(`${url}/log`, { fetch: (url, init) => fetch(url, copy(init)) });
        let progress;
        await readLines(source, { onProgress: (latest) => progress = latest }).toArray();
        assert.deepEqual(progress, { bytesRead: text.length, totalBytes: text.length });
      }
    }),
);
