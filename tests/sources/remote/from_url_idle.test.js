import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { countLines, fromUrl, head, readLines, tail } from "@chunkwise/core";
import { numberedLog } from "../../support/numbered_log.js";
import { serveObject, withServer } from "../../support/scripted_server.js";

const { lines, text } = numberedLog(30_000);
const serveLog = (request) => serveObject(request, text);
// On a busy machine a sound reply may be given up too, and is then asked for again.
const impatient = { idleMs: 200, retries: 9 };

test("a body that stalls goes on from that byte after idleMs, and is hung up on", () =>
  withServer(
    (request) => ({ ...serveLog(request), ...!request.headers.range && { stallAfter: 40_005 } }),
    async ({ url, requests, idle }) => {
      assert.deepEqual(await readLines(fromUrl(url, impatient)).toArray(), lines);
      assert(requests.some(({ headers }) => headers.range === "bytes=40005-299999"));
      await idle();
    },
  ));

test("headers that never come, and a range that stalls, are asked for again", () =>
  withServer(
    (request) =>
      request.index === 0
        ? "stall"
        : { ...serveLog(request), ...request.index === 2 && { stallAfter: 5 } },
    async ({ url, idle }) => {
      assert.deepEqual(await tail(fromUrl(url, impatient), 2), lines.slice(-2));
      await idle();
    },
  ));

test("a server that always stalls ends in an error that names idleMs", () =>
  withServer(
    () => ({ body: text, stallAfter: 0 }),
    ({ url }) =>
      assert.rejects(head(fromUrl(url, { idleMs: 20, retries: 1 })), {
        code: "http",
        message: /nothing came for 20 ms \(`idleMs`\)/,
      }),
  ));

/** A `fetch` whose body gives a line at each read. */
const lineByLine = (headers) => () => {
  const rest = ["a\n", "b\n"];
  const pull = (to) =>
    rest.length ? to.enqueue(new TextEncoder().encode(rest.shift())) : to.close();
  return new Response(new ReadableStream({ pull }, { highWaterMark: 0 }), { headers });
};

test("the time that the consumer takes is not idle time", async () => {
  const source = fromUrl("http://127.0.0.1/", { fetch: lineByLine({}), idleMs: 1, retries: 0 });
  const seen = [];
  for await (const line of readLines(source)) seen.push(await sleep(50, line));
  assert.deepEqual(seen, ["a", "b"]);
});

test("nor is the time for which the program blocks the event loop", async () => {
  async function fetch() {
    await sleep(1);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
    return sleep(30, new Response("a\n"));
  }
  assert.equal(
    await countLines(fromUrl("http://127.0.0.1/", { fetch, idleMs: 200, retries: 0 })),
    1,
  );
});

test("by default a body of known length gets 30 s, and another has no limit", async () => {
  async function limits(headers, idleMs) {
    const found = new Set();
    const { setTimeout } = globalThis;
    // A limit is waited in ten steps.
    globalThis.setTimeout = (callback, ms) => {
      if (ms > 100) found.add(10 * ms);
      return setTimeout(callback, ms);
    };
    try {
      await countLines(fromUrl("http://127.0.0.1/", { fetch: lineByLine(headers), idleMs }));
    } finally {
      globalThis.setTimeout = setTimeout;
    }
    return [...found];
  }
  assert.deepEqual(await limits({ "content-length": "4" }), [30_000]);
  assert.deepEqual(await limits({ "content-length": "4" }, Infinity), []);
  assert.deepEqual(await limits({}), []);
  assert.deepEqual(await limits({}, 5000), [5000]);
});

test("idleMs is checked at the call", () => {
  const withIdle = (idleMs) => () => fromUrl("http://127.0.0.1/", { idleMs });
  assert.throws(withIdle("5"), { name: "TypeError", message: /`idleMs`/ });
  for (const idleMs of [0, -1, NaN]) assert.throws(withIdle(idleMs), RangeError);
});
