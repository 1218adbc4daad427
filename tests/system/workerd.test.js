import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import process from "node:process";
import { test } from "node:test";
import { AwsClient } from "aws4fetch";
import {
  brokenPaths,
  readEncoded,
  serveEncoded,
  wholeResults,
} from "../support/encoded_objects.js";
import { numberedLog } from "../support/numbered_log.js";
import portableReadings from "../support/portable_readings.js";
import { serveObject, withServer } from "../support/scripted_server.js";
import { credentials, requireSignature } from "../support/sigv4.js";
import { withWorkerd } from "../support/workerd.js";

const { lines, text } = numberedLog(100_000);

/** Calls `job(core, bucket, argument)` inside workerd, where it may use `AwsClient` and `readEncoded`. */
function inWorker(job, argument, options) {
  const source = `
    import * as core from "@chunkwise/core";
    import { AwsClient } from "aws4fetch";
    const readEncoded = ${readEncoded};
    export default {
      fetch: async (request, env) =>
        Response.json(await (${job})(core, env.BUCKET, await request.json())),
    };`;
  return withWorkerd({ source, ...options }, async ({ url }) => {
    const response = await fetch(url, { method: "POST", body: JSON.stringify(argument) });
    assert(response.ok, await response.clone().text());
    return response.json();
  });
}

for (const wasm of [true, false]) {
  const mode = `${wasm ? "with" : "without"} WebAssembly`;

  test(`workerd ${mode} reads as Node does`, async () => {
    const source = `
      import { fastPaths } from "./tests/support/kernel_calls.js";
      import portableReadings from "./tests/support/portable_readings.js";
      import { simdKernel } from "./src/scan/kernel.ts";
      const simd = simdKernel() !== undefined;
      export default {
        fetch: async () =>
          Response.json({ simd, node: typeof process, all: await portableReadings(), ...fastPaths() }),
      };`;
    const report = await withWorkerd(
      { source, wasm },
      async ({ url }) => (await fetch(url)).json(),
    );
    assert.deepEqual([report.simd, report.node], [wasm, "undefined"]);
    // A worker may compile while it loads, and never during a request.
    assert.deepEqual(
      report.kernels,
      wasm ? ["findLineEnds", "splitRows", "findCommas", "pick"] : [],
    );
    assert.equal(report.compiles, false);
    assert.deepEqual(report.all, await portableReadings());
  });

  test(`an R2 object is read in every direction ${mode}`, async () => {
    async function job({ fromR2, readLines, readLinesReverse, tail }, bucket, texts) {
      const results = [];
      for (const text of texts) {
        await bucket.put("log", text);
        const source = fromR2(bucket, "log");
        results.push({
          forward: await readLines(source).toArray(),
          reverse: await readLinesReverse(source).toArray(),
          rest: await readLines(source, { start: 5000 }).toArray(),
          past: await readLines(source, { start: text.length }).toArray(),
          front: await readLines(source, { end: 11 }).toArray(),
          tail: await tail(source, 2),
        });
      }
      return results;
    }
    const expected = [lines, lines.slice(0, 3), []].map((all) => ({
      forward: all,
      reverse: all.toReversed(),
      rest: all.slice(500),
      past: [],
      front: all.slice(0, 2),
      tail: all.slice(-2),
    }));
    assert.deepEqual(await inWorker(job, [text, text.slice(0, 30), ""], { wasm }), expected);
  });
}

test("an R2 object that is replaced, cut or deleted under a read is source_changed", async () => {
  async function job({ fromR2, readLinesReverse }, bucket, text) {
    const results = [];
    for (const next of [text.replaceAll("a", "b"), "b\n", "", undefined]) {
      await bucket.put("log", text);
      const letters = new Set();
      try {
        for await (const line of readLinesReverse(fromR2(bucket, "log"))) {
          if (!letters.size) {
            await (next === undefined ? bucket.delete("log") : bucket.put("log", next));
          }
          letters.add(line[0]);
        }
      } catch (error) {
        results.push([error.code, ...letters]);
      }
    }
    return results;
  }
  assert.deepEqual(await inWorker(job, text), Array(4).fill(["source_changed", "a"]));
});

test("the tail of an R2 object takes two small reads, and a missing key is a 404", async () => {
  async function job({ fromR2, head, tail }, bucket, text) {
    await bucket.put("log", text);
    const lengths = [];
    const get = (key, options) => (lengths.push(options.range.length), bucket.get(key, options));
    await tail(fromR2({ get, head: () => lengths.push("head") }, "log"));
    const missing = (read) => read(fromR2(bucket, "none")).catch((e) => [e.code, e.status]);
    return [lengths, await missing(head), await missing(tail)];
  }
  assert.deepEqual(await inWorker(job, text), [[4096, 65_536], ["http", 404], ["http", 404]]);
});

test("fromUrl in workerd seeks, and goes on after a dropped connection", () =>
  withServer(
    (request) => ({ ...serveObject(request, text), ...!request.index && { dropAfter: 500_005 } }),
    async ({ url, requests }) => {
      const job = async ({ fromUrl, readLines, tail }, _bucket, url) => [
        await readLines(fromUrl(url)).toArray(),
        await tail(fromUrl(url, { fetch }), 2),
      ];
      // Before 2024-11-11, workerd throws on `cache` in the options of a fetch.
      const results = await inWorker(job, url, { compatibilityDate: "2024-01-01" });
      assert.deepEqual(results, [lines, lines.slice(-2)]);
      assert.equal(requests.length, 4);
    },
  ));

test("fromUrl in workerd does not hold up a live body, and can be aborted", () =>
  withServer(() => ({ body: text, stallAfter: 25 }), async ({ url }) => {
    async function job({ fromUrl, head }, _bucket, url) {
      // This makes a stream of JavaScript, which is not a byte stream.
      const wrapped = async (...request) => {
        const reader = (await fetch(...request)).body.getReader();
        const pull = async (to) => to.enqueue((await reader.read()).value);
        return new Response(new ReadableStream({ pull, cancel: () => reader.cancel() }));
      };
      return [
        await head(fromUrl(url), 2),
        await head(fromUrl(url, { fetch: wrapped }), 2),
        await head(fromUrl(url), 3, { signal: AbortSignal.timeout(100) }).catch(({ name }) => name),
      ];
    }
    const two = lines.slice(0, 2);
    assert.deepEqual(await inWorker(job, url), [two, two, "TimeoutError"]);
  }));

test("workerd undoes a Content-Encoding as other runtimes do, and notices a cut", () =>
  withServer(serveEncoded, async ({ url }) => {
    const job = (core, _bucket, argument) => readEncoded(core, argument);
    const paths = [...Object.keys(wholeResults), ...brokenPaths];
    const results = await inWorker(job, { url, paths });
    for (const path in wholeResults) assert.deepEqual(results[path], wholeResults[path], path);
    for (const path of brokenPaths) {
      const { lines, bytes, last } = results[path];
      assert.deepEqual([lines, bytes, last], ["http", "http", "http"], path);
    }
  }));

test("workerd refuses a Content-Encoding that is left packed", () =>
  withServer(serveEncoded, async ({ url }) => {
    async function job({ countLines, fromUrl }, _bucket, url) {
      const inputs = [
        fromUrl(`${url}/br`),
        await fetch(`${url}/br`),
        await fetch(`${url}/deflate`),
      ];
      return Promise.all(inputs.map((input) => countLines(input).catch((error) => error.code)));
    }
    assert.deepEqual(await inWorker(job, url), [5000, 5000, "unsupported"]);
    // Before 2024-04-29, its `fetch` does not decode br.
    const old = await inWorker(job, url, { compatibilityDate: "2024-01-01" });
    assert.deepEqual(old, Array(3).fill("unsupported"));
  }));

test("workerd signs with aws4fetch, goes on after a stall, and explains a refusal", () =>
  withServer(
    requireSignature((request) => ({
      ...serveObject(request, text),
      ...!request.headers.range && { stallAfter: 500_005 },
    })),
    async ({ url }) => {
      async function job({ countLines, fromUrl, tail }, _bucket, { url, credentials }) {
        const aws = new AwsClient(credentials);
        const source = fromUrl(url, { fetch: aws.fetch.bind(aws), idleMs: 300, retries: 9 });
        const client = { fetch };
        const unbound = fromUrl(url, { fetch: (...request) => client.fetch(...request) });
        return [
          await countLines(source),
          await tail(source, 1),
          await tail(fromUrl(url)).catch(({ body }) => body),
          await tail(await fetch(url)).catch(({ body }) => body),
          await tail(unbound).catch(({ message }) => /Illegal invocation.*bind it/.test(message)),
        ];
      }
      const page = "<Error><Code>SignatureDoesNotMatch</Code></Error>";
      const results = await inWorker(job, { url: `${url}/log`, credentials });
      assert.deepEqual(results, [100_000, ["a00099999"], page, page, true]);
    },
  ));

test("with the example's date, workerd reads mirrors and gives them no credentials", () =>
  withServer(
    (request) => serveObject(request, text, { headers: { etag: `"${request.path}"` } }),
    (mirrors) =>
      withServer(
        ({ index }) => ({ status: 302, headers: { location: `${mirrors.url}/${index}` } }),
        async ({ url }) => {
          const job = ({ fromUrl, tail }, _bucket, url) =>
            tail(fromUrl(url, { headers: { authorization: "Bearer hush" } }), 1);
          const leaks = () => mirrors.requests.splice(0).some((r) => r.headers.authorization);
          assert.deepEqual(await inWorker(job, url), ["a00099999"]);
          assert.equal(leaks(), false);
          await inWorker(job, url, { compatibilityDate: "2025-08-31" });
          assert.equal(leaks(), true);
        },
      ),
  ));

test("with the example's date, workerd decodes CJK encodings by the standard", async () => {
  const samples = { gb18030: [0xa6, 0xd9], shift_jis: [0xf9, 0x40] };
  const job = ({ head }, _bucket, samples) =>
    Promise.all(
      Object.entries(samples).map(([encoding, bytes]) =>
        head(Uint8Array.from(bytes), 1, { encoding }).then(String, (error) => error.code)
      ),
    );
  const standard = ["\ufe10", "\ue69c"];
  assert.deepEqual(await inWorker(job, samples), standard);
  assert.notDeepEqual(await inWorker(job, samples, { compatibilityDate: "2026-03-02" }), standard);
});

test("reading 1 GiB forward in workerd keeps memory flat", async (t) => {
  const residentMiB = () =>
    execFileSync("ps", ["-A", "-o", "ppid=,rss=,comm="], { encoding: "utf8" }).split("\n")
      .map((row) => row.trim().split(/\s+/))
      .find(([parent, , name]) => +parent === process.pid && name.endsWith("workerd"))[1] / 1024;
  const samples = [];
  function* body() {
    const mebibyte = Buffer.alloc(2 ** 20, `${"x".repeat(127)}\n`);
    for (let sent = 0; sent < 1024; sent++) {
      if (sent % 32 === 0) samples.push(Math.round(residentMiB()));
      yield mebibyte;
    }
  }
  async function job({ fromUrl, readLines }, _bucket, url) {
    let count = 0;
    for await (const lines of readLines(fromUrl(url)).batches()) count += lines.length;
    return count;
  }
  const headers = { etag: '"1"', "content-length": 2 ** 30 };
  const count = await withServer(
    () => ({ headers, body: body() }),
    ({ url }) => inWorker(job, url),
  );
  assert.equal(count, 2 ** 23);
  const [idle, early, peak] = [samples[0], Math.max(...samples.slice(0, 9)), Math.max(...samples)];
  t.diagnostic(`workerd held ${idle} MiB at first, ${early} by 256 MiB, and ${peak} by 1 GiB`);
  assert(peak - idle < 64, String(samples));
});
