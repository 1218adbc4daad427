import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { fromUrl, readLines, readLinesReverse, tail } from "@chunkwise/core";
import { AwsClient } from "aws4fetch";
import { numberedLog } from "../../support/numbered_log.js";
import { serveObject, withServer } from "../../support/scripted_server.js";
import { credentials, requireSignature } from "../../support/sigv4.js";

const { lines, text } = numberedLog(30_000);
const serveLog = requireSignature((request) => serveObject(request, text));
const aws = new AwsClient(credentials);
const signed = { fetch: (url, init) => aws.fetch(url, init) };

async function assertReads(source) {
  assert.deepEqual(await tail(source, 2), lines.slice(-2));
  assert.deepEqual(await readLines(source).toArray(), lines);
  assert.deepEqual(await readLinesReverse(source).toArray(), lines.toReversed());
}

test("requests that aws4fetch signs are accepted", () =>
  withServer(serveLog, ({ url }) => assertReads(fromUrl(`${url}/bucket/log`, signed))));

test("a signature survives a proxy that overwrites Accept-Encoding", () =>
  withServer(
    (request) => serveLog({ ...request, headers: { ...request.headers, "accept-encoding": "br" } }),
    ({ url }) => assertReads(fromUrl(`${url}/bucket/log`, signed)),
  ));

test("a signed download goes on after a drop, also with Accept-Encoding in headers", () =>
  withServer(
    (request) => ({ ...serveLog(request), ...request.index === 0 && { dropAfter: 40_005 } }),
    async ({ url }) => {
      const source = fromUrl(`${url}/log`, { ...signed, headers: { "accept-encoding": "gzip" } });
      assert.deepEqual(await readLines(source).toArray(), lines);
    },
  ));

test("a signed object with a Content-Encoding gives its lines", () => {
  const [body, headers] = [gzipSync(text), { "content-encoding": "gzip" }];
  const script = requireSignature((request) => serveObject(request, body, { headers }));
  return withServer(script, async ({ url }) => {
    assert.deepEqual(await tail(fromUrl(`${url}/log`, signed), 2), lines.slice(-2));
  });
});

test("a signer that passes `init` on notices a compressed object that is cut short", () => {
  const [body, headers] = [gzipSync(text).subarray(0, 30_000), { "content-encoding": "gzip" }];
  async function signing(url, init) {
    init.headers = (await aws.sign(url, init)).headers;
    return fetch(url, init);
  }
  const script = requireSignature((request) => serveObject(request, body, { headers }));
  return withServer(
    script,
    ({ url }) => assert.rejects(tail(fromUrl(url, { fetch: signing })), { code: "corrupt_gzip" }),
  );
});

test("with a wrong key, the error's body says what the store said", () =>
  withServer(serveLog, async ({ url }) => {
    const wrong = new AwsClient({ ...credentials, secretAccessKey: "another secret" });
    await assert.rejects(tail(fromUrl(`${url}/log`, { fetch: wrong.fetch.bind(wrong) })), {
      status: 403,
      body: "<Error><Code>SignatureDoesNotMatch</Code></Error>",
    });
  }));

test("a fetch that is unbound fails at once, with the cause and the way out", async () => {
  class Client {
    #url = "";
    fetch() {
      return fetch(this.#url);
    }
  }
  for (const unbound of [aws.fetch, new Client().fetch]) {
    const cause = await (async () => await unbound())().catch((error) => error.message);
    let calls = 0;
    const fetch = (url, init) => (calls++, unbound(url, init));
    const error = await tail(fromUrl("http://127.0.0.1/log", { fetch })).catch((error) => error);
    assert(error.message.includes(cause), error.message);
    assert.match(error.message, /bind it/);
    assert.deepEqual([calls, Object.keys(error.advice.options)], [1, ["fetch"]]);
  }
});
