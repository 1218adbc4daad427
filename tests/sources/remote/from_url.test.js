import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  ByteReader,
  fromUrl,
  readChunks,
  readLines,
  readLinesReverse,
  tail,
} from "@chunkwise/core";
import { numberedLog } from "../../support/numbered_log.js";
import { serveObject, withServer } from "../../support/scripted_server.js";

const { lines, text } = numberedLog(30_000);
const reversed = lines.toReversed();
const ranges = (requests) => requests.map(({ headers }) => headers.range);
const serveLog = (request) => serveObject(request, text);

/** Checks the three ways to read against the lines of the object. */
async function assertReads(source, expected = lines) {
  assert.deepEqual(await readLines(source).toArray(), expected);
  assert.deepEqual(await readLinesReverse(source).toArray(), expected.toReversed());
  assert.deepEqual(await tail(source, 2), expected.slice(-2));
}

async function assertOnlyForward(source, why) {
  assert.deepEqual(await readLines(source).toArray(), lines);
  assert.deepEqual(await readLines(source, { start: 299_980 }).toArray(), lines.slice(-2));
  assert.deepEqual(await tail(source, 2), lines.slice(-2));
  await assert.rejects(readLinesReverse(source).toArray(), { code: "not_seekable", message: why });
}

test("reading a URL forward is one plain GET, made at the first pull", () =>
  withServer(serveLog, async ({ url, requests }) => {
    const totals = new Set();
    const records = readLines(fromUrl(`${url}/log?signature=a%2Fb`), {
      onProgress: ({ totalBytes }) => totals.add(totalBytes),
    });
    await fetch(`${url}/other`).then((response) => response.arrayBuffer());
    assert.deepEqual(await records.toArray(), lines);
    assert.deepEqual(
      requests.slice(1).map((
        r,
      ) => [r.method, r.path, r.headers.range, r.headers["accept-encoding"]]),
      [["GET", "/log?signature=a%2Fb", undefined, "identity"]],
    );
    assert.deepEqual([...totals], [300_000]);
  }));

test("a URL is a seekable source, which can be read twice at once", () =>
  withServer(serveLog, async ({ url }) => {
    const source = fromUrl(new URL(url));
    assert.equal(await source.size(), 300_000);
    assert.equal(new TextDecoder().decode(await source.read(299_990, 99)), "a00029999\n");
    assert.deepEqual(
      await Promise.all([readLines(source).toArray(), readLinesReverse(source).toArray()]),
      [lines, reversed],
    );
  }));

test("a small object is read backward in one request", () =>
  withServer((request) => serveObject(request, "a\nb\n"), async ({ url, requests }) => {
    assert.deepEqual(await readLinesReverse(fromUrl(url)).toArray(), ["b", "a"]);
    assert.equal(requests.length, 1);
  }));

test("a byte range fetches little more than itself", () =>
  withServer(serveLog, async ({ url, requests }) => {
    for (const start of [0, 100_000]) {
      const range = await readLines(fromUrl(url), { start, end: start + 50_000 }).toArray();
      assert.deepEqual(range, lines.slice(start / 10, start / 10 + 5000));
      const made = requests.splice(0);
      assert(made.length <= 3, String(ranges(made)));
      assert(made.reduce((sum, { sent }) => sum + sent, 0) < 80_000);
    }
  }));

test("reading on from an offset asks for ranges that double", () => {
  const bytes = new Uint8Array(9_000_000).map((_, i) => i % 251);
  return withServer((request) => serveObject(request, bytes), async ({ url, requests }) => {
    const chunks = await readChunks(fromUrl(url), { start: 1_000_000 }).toArray();
    assert(Buffer.concat(chunks).equals(bytes.subarray(1_000_000)));
    assert.deepEqual(requests.slice(1, -1).map(({ sent }) => sent / 1024), [
      128,
      256,
      512,
      1024,
      2048,
    ]);
  });
});

test("a line that runs far past the end of a range is read whole", () => {
  const long = "x".repeat(500_000);
  return withServer((request) => serveObject(request, `a\n${long}\nb\n`), async ({ url }) => {
    assert.deepEqual(await readLines(fromUrl(url), { end: 3 }).toArray(), ["a", long]);
  });
});

const reshape = (change) => (request) => {
  const reply = serveLog(request);
  return reply.status === 206 ? { ...reply, ...change(reply, request) } : reply;
};
const withRange = (value) =>
  reshape(({ headers }) => ({
    headers: { ...headers, "content-range": value(headers["content-range"]) },
  }));
const hideTotal = withRange((range) => range.replace(/\d+$/, "*"));

const seekableServers = {
  "sends short 206 replies": (request) => serveObject(request, text, { most: 30_001 }),
  "has weak ETags": (request) => serveObject(request, text, { headers: { etag: 'W/"1"' } }),
  "has no validator": (request) => serveObject(request, text, { headers: {} }),
  "sends ranges with no Content-Length": reshape(({ body }) => ({ body: [body] })),
  "sends ranges with status 200": reshape(() => ({ status: 200 })),
  "sends a 206 when asked for everything": ({ headers }) =>
    serveObject({ headers: { range: "bytes=0-", ...headers } }, text, { most: 100_000 }),
  "rounds ranges down to a block": ({ headers }) =>
    serveLog({ headers: { range: headers.range?.replace(/\d+/, (n) => n - n % 8192) } }),
  "gives the total as *": ({ headers }) =>
    hideTotal({ headers: { range: headers.range?.replace("=-1", "=299999-") } }),
  "ignores one range": (request) => serveLog(request.index === 2 ? { headers: {} } : request),
  "redirects": (request) =>
    request.path === "/" ? { status: 302, headers: { location: "/log" } } : serveLog(request),
};
for (const [habit, script] of Object.entries(seekableServers)) {
  test(`a server that ${habit} is read in every direction`, () =>
    withServer(script, async ({ url }) => {
      await assertReads(fromUrl(url));
      const rest = await readLines(fromUrl(url), { start: 100_001 }).toArray();
      assert.deepEqual(rest, lines.slice(10_001));
    }));
}

const zipped = gzipSync(text);
const forwardServers = {
  "ignores Range": [() => ({ body: text }), /ignores the Range header/],
  "ignores Range and sends no length": [() => ({ body: [text] }), /ignores the Range header/],
  "sends a range as a bare 200": [reshape(() => ({ status: 200, headers: {} })), /Range header/],
  "hides Content-Range": [withRange(() => undefined), /CORS/],
  "sends an invalid Content-Range": [withRange(() => "bytes 0-4095/17"), /valid Content-Range/],
  "never tells the size": [hideTotal, /does not tell its size/],
  "stores the object with a Content-Encoding": [
    (request) => serveObject(request, zipped, { headers: { "content-encoding": "gzip" } }),
    /Content-Encoding/,
  ],
};
for (const [habit, [script, why]] of Object.entries(forwardServers)) {
  test(`a server that ${habit} is read forward, and is not seekable`, () =>
    withServer(script, ({ url }) => assertOnlyForward(fromUrl(url), why)));
}

test("tail downloads an object once from a server that ignores Range", () =>
  withServer(() => ({ body: text }), async ({ url, requests }) => {
    assert.deepEqual(await tail(fromUrl(url), 1), ["a00029999"]);
    assert.equal(requests.length, 1);
  }));

test("ByteReader skips along one download from a server that ignores Range", () => {
  const body = Uint8Array.from({ length: 6_000_000 }, (_, i) => i % 251);
  return withServer(() => ({ body }), async ({ url, requests }) => {
    const reader = new ByteReader(fromUrl(url));
    for (let offset = 0; offset < body.length; offset += 1_000_000) {
      assert.equal(await reader.readByte(), offset % 251);
      assert.equal(await reader.skip(999_999), 999_999);
    }
    await reader.close();
    assert(requests.length <= 2, `${requests.length} requests`);
  });
});

test("a server that stops honouring Range is not downloaded again for every window", () =>
  withServer((request) => serveLog(request.index ? { headers: {} } : request), async ({ url }) => {
    const opened = await fromUrl(url).open();
    for (let i = 0; i < 3; i++) assert.deepEqual([...await opened.read(50_000, 1)], [0x61]);
    await assert.rejects(opened.read(50_000, 1), { code: "not_seekable" });
    await opened.close();
  }));

test("a small object that is sent whole by a server that takes ranges is seekable", () =>
  withServer(
    () => ({ headers: { "accept-ranges": "bytes" }, body: "a\nb\n" }),
    ({ url }) => assertReads(fromUrl(url), ["a", "b"]),
  ));

const emptyReplies = {
  "a 200": {},
  "a 204": { status: 204 },
  "a 416": { status: 416, headers: { "content-range": "bytes */0" }, body: "<Error/>\n" },
  "a 416 with no size": { status: 416, body: "<Error/>\n" },
  "a 206 of 0--1/0": { status: 206, headers: { "content-range": "bytes 0--1/0" } },
};
for (const [name, reply] of Object.entries(emptyReplies)) {
  test(`an empty object whose range is ${name} has no lines`, () =>
    withServer(({ headers }) => headers.range ? reply : {}, async ({ url }) => {
      await assertReads(fromUrl(url), []);
      assert.deepEqual(await readLines(fromUrl(url), { end: 5 }).toArray(), []);
    }));
}

test("a gzip object is decompressed, also for tail", () =>
  withServer((request) => serveObject(request, zipped), async ({ url }) => {
    assert.deepEqual(await readLines(fromUrl(url)).toArray(), lines);
    assert.deepEqual(await tail(fromUrl(url), 2), lines.slice(-2));
  }));

test("the caller's fetch and headers are used for every request", () =>
  withServer(serveLog, async ({ url, requests }) => {
    const receivers = [];
    function signed(address, init) {
      receivers.push(this);
      return fetch(`${address}?signed`, init);
    }
    await assertReads(fromUrl(url, { fetch: signed, headers: { "X-Key": "k" } }));
    assert.deepEqual(new Set(receivers), new Set([undefined]));
    assert(requests.every(({ path, headers }) => path === "/?signed" && headers["x-key"] === "k"));
  }));

test("credentials in the URL are sent as basic authentication", () =>
  withServer(serveLog, async ({ url, requests }) => {
    await fromUrl(url.replace("//", "//me:p%40ss%C3%A9@")).size();
    assert.equal(requests[0].headers.authorization, "Basic bWU6cEBzc8Op");
  }));

test("fromUrl checks its arguments at the call", () => {
  const url = "http://127.0.0.1/log";
  for (const bad of [undefined, 7, {}, "app.log", "file:///app.log"]) {
    assert.throws(() => fromUrl(bad), { name: "TypeError", message: /`url`/ });
  }
  const options = [
    { fetch: 1 },
    { retries: "3" },
    { appendOnly: "yes" },
    { headers: 5 },
    { headers: { Range: "bytes=0-1" } },
  ];
  for (const bad of options) {
    const message = new RegExp(`\`${Object.keys(bad)}\``);
    assert.throws(() => fromUrl(url, bad), { name: "TypeError", message });
  }
  for (const retries of [-1, 1.5, Infinity]) {
    assert.throws(() => fromUrl(url, { retries }), RangeError);
  }
});
