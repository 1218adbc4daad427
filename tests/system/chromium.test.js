import assert from "node:assert/strict";
import { utimesSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { runInChromium } from "../support/chromium.js";
import { readEncoded, serveEncoded, wholeResults } from "../support/encoded_objects.js";
import { needs } from "../support/needs.js";
import { withNginx } from "../support/nginx.js";
import { numberedLog } from "../support/numbered_log.js";
import portableReadings from "../support/portable_readings.js";
import { serveObject, withServer } from "../support/scripted_server.js";

const { lines, text } = numberedLog(30_000);
const dated = { "last-modified": "Thu, 01 Jan 2026 00:00:00 GMT" };

/** Calls `job(core, argument)` in a page of another origin. It can use nothing from this file. */
const inPage = (job, argument) =>
  runInChromium({
    source: `import * as core from "@chunkwise/core"; export default (a) => (${job})(core, a);`,
  }, argument);

for (const wasm of [true, false]) {
  const name = `Chromium ${wasm ? "with" : "without"} WebAssembly reads as Node does`;
  test(name, needs("chromium"), async () => {
    const source = `
      import { fastPaths } from "./tests/support/kernel_calls.js";
      import portableReadings from "./tests/support/portable_readings.js";
      import { simdKernel } from "./src/scan/kernel.ts";
      const simd = simdKernel() !== undefined;
      export default async () => ({ simd, all: await portableReadings(), ...fastPaths() });`;
    const report = await runInChromium({ source, wasm });
    // The policy that refuses WebAssembly refuses `new Function` too.
    assert.deepEqual([report.simd, report.compiles], [wasm, wasm]);
    assert.deepEqual(
      report.kernels,
      wasm ? ["findLineEnds", "splitRows", "findCommas", "pick"] : [],
    );
    assert.deepEqual(report.all, await portableReadings());
  });
}

const cors = `
  location /open/ {
    add_header Access-Control-Allow-Origin * always;
    add_header Access-Control-Expose-Headers "Content-Range, ETag, Content-Encoding" always;
    rewrite ^/open(.*) $1 break;
  }
  location /hidden/ {
    add_header Access-Control-Allow-Origin * always;
    rewrite ^/hidden(.*) $1 break;
  }`;

test(
  "a page seeks in another origin if CORS exposes Content-Range",
  needs("chromium", "nginx"),
  () =>
    withNginx(async ({ url, folder, requests }) => {
      writeFileSync(`${folder}/log`, text);
      // An old file is one that a browser would serve from its cache.
      utimesSync(`${folder}/log`, 1e9, 1e9);
      async function job({ fromUrl, readLines, readLinesReverse, tail }, url) {
        const results = [];
        for (const source of [fromUrl(`${url}/open/log`), fromUrl(`${url}/hidden/log`)]) {
          results.push(
            (await readLines(source).toArray()).join(),
            await readLinesReverse(source).toArray().then(String, (e) => [e.code, /CORS/.test(e)]),
            await tail(source, 1),
            await tail(source, 1),
          );
        }
        return results;
      }
      const last = lines.slice(-1);
      assert.deepEqual(await inPage(job, url), [
        ...[lines.join(), lines.toReversed().join(), last, last],
        ...[lines.join(), ["not_seekable", true], last, last],
      ]);
      const made = await requests();
      assert.deepEqual(new Set(made.map(({ method }) => method)), new Set(["GET"]));
      assert.equal(made.filter(({ range }) => range === "bytes=0-4095").length, 6);
    }, cors),
);

test("a page finishes a dropped download whose compression is hidden", needs("chromium"), () => {
  const headers = { "access-control-allow-origin": "*", "access-control-expose-headers": "*" };
  const zipped = {
    headers: { "access-control-allow-origin": "*", "content-encoding": "gzip", ...dated },
    body: gzipSync(text),
  };
  // A body that fails loses the bytes that the page has not yet read, which on a busy machine may be
  // all of them. So the connection is dropped only once the page has told of its first line.
  let onFirstLine;
  const firstLine = new Promise((resolve) => onFirstLine = resolve);
  async function* untilFirstLine() {
    yield zipped.body.subarray(0, 39_999);
    await firstLine;
    yield zipped.body.subarray(39_999);
  }
  function script(request) {
    if (request.path === "/dropped?first-line") onFirstLine();
    if (request.headers.range) {
      return serveObject(request, text, { headers: { ...headers, ...dated } });
    }
    if (request.path !== "/dropped") return zipped;
    const sized = { ...zipped.headers, "content-length": zipped.body.length };
    return { headers: sized, body: untilFirstLine(), dropAfter: 40_000 };
  }
  return withServer(script, async ({ url, requests }) => {
    const job = ({ fromUrl, readLines }, urls) =>
      Promise.all(urls.map(async (url) => {
        const lines = [];
        for await (const line of readLines(fromUrl(url))) {
          if (lines.push(line) === 1) fetch(`${url}?first-line`).catch(() => {});
        }
        return lines.join();
      }));
    assert.deepEqual(await inPage(job, [url, `${url}/dropped`]), [lines.join(), lines.join()]);
    const made = requests.filter(({ path }) => path === "/dropped");
    assert.equal(made[0].sent, 40_000);
    assert.match(made[1].headers.range, /^bytes=[1-9]/);
  });
});

test(
  "a page undoes a Content-Encoding as other runtimes do",
  needs("chromium"),
  () =>
    withServer(serveEncoded, async ({ url }) => {
      // Chromium's `fetch` drops every gzip member but the first, and a page cannot tell.
      const { members: _, ...expected } = wholeResults;
      assert.deepEqual(await inPage(readEncoded, { url, paths: Object.keys(expected) }), expected);
    }),
);

test(
  "a page goes on after a stall, among mirrors, and explains a refusal",
  needs("chromium"),
  () => {
    const cors = { "access-control-allow-origin": "*", "access-control-expose-headers": "*" };
    function script(request) {
      const { path, index, headers } = request;
      if (path === "/") return { status: 302, headers: { ...cors, location: `/${index}` } };
      if (path === "/missing") return { status: 404, headers: cors, body: "No such key" };
      const reply = serveObject(request, text, { headers: { ...cors, etag: `"${path}"` } });
      return { ...reply, ...!headers.range && { stallAfter: 40_005 } };
    }
    async function job({ countLines, fromUrl }, url) {
      const client = { fetch };
      const unbound = fromUrl(url, { fetch: (...request) => client.fetch(...request) });
      return [
        await countLines(fromUrl(url, { idleMs: 300, retries: 9 })),
        await countLines(fromUrl(`${url}/missing`)).catch(({ body }) => body),
        await countLines(unbound).catch(({ message }) =>
          /Illegal invocation.*bind it/.test(message)
        ),
      ];
    }
    return withServer(script, async ({ url }) => {
      assert.deepEqual(await inPage(job, url), [30_000, "No such key", true]);
    });
  },
);

test("in a page, a URL may be relative or of a blob", needs("chromium"), async () => {
  const job = async ({ fromUrl, head, readLinesReverse }) => [
    (await head(fromUrl("module.js"), 1)).length,
    await readLinesReverse(fromUrl(URL.createObjectURL(new Blob(["a\nb\n"])))).toArray(),
  ];
  assert.deepEqual(await inPage(job), [1, ["b", "a"]]);
});
