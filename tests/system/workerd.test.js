import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import process from "node:process";
import { test } from "node:test";
import { numberedLog } from "../support/numbered_log.js";
import portableReadings from "../support/portable_readings.js";
import { serveObject, withServer } from "../support/scripted_server.js";
import { withWorkerd } from "../support/workerd.js";

const { lines, text } = numberedLog(100_000);

/** Calls `job(core, bucket, argument)` inside workerd. It can use nothing from this file. */
function inWorker(job, argument, options) {
  const source = `
    import * as core from "@chunkwise/core";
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
      import portableReadings from "./tests/support/portable_readings.js";
      import { simdKernel } from "./src/scan/kernel.ts";
      const simd = simdKernel() !== undefined;
      export default {
        fetch: async () => Response.json({ simd, node: typeof process, all: await portableReadings() }),
      };`;
    const report = await withWorkerd(
      { source, wasm },
      async ({ url }) => (await fetch(url)).json(),
    );
    assert.deepEqual([report.simd, report.node], [wasm, "undefined"]);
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
