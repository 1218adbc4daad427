import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import { fromUrl, head, readLines, readLinesReverse, tail } from "@chunkwise/core";
import { numberedLog } from "../../support/numbered_log.js";
import { serveObject, withServer } from "../../support/scripted_server.js";

const { lines, text } = numberedLog(30_000);
const other = numberedLog(30_000, "b").text;
const serveLog = (request) => serveObject(request, text);
const busy = (status, wait = "0") => ({ status, headers: { "retry-after": wait }, body: "Busy\n" });

/** Answers the first request with `first`, cut in the middle of a line, and later ones with `then`. */
const dropOnce = (first, then = first) => (request) =>
  request.index === 0 ? { ...first(request), dropAfter: 40_005 } : then(request);

/** The lines that a reader delivers before it fails, and its error. */
async function untilError(records) {
  const delivered = [];
  try {
    for await (const line of records) delivered.push(line);
  } catch (error) {
    return { delivered, error };
  }
  assert.fail("The reader ended without an error.");
}

async function assertChanged(records, expected, message = /./) {
  const { delivered, error } = await untilError(records);
  assert.equal(error.code, "source_changed", error.message);
  assert.match(error.message, message);
  assert.deepEqual(delivered, expected.slice(0, delivered.length));
}

/** A `fetch` whose bodies give `chunks` and then end, or fail with `error`. */
const fetchOf = (chunks, init, error) => () => {
  const rest = [...chunks];
  const pull = (controller) => {
    if (rest.length > 0) controller.enqueue(new TextEncoder().encode(rest.shift()));
    else if (error) controller.error(error);
    else controller.close();
  };
  return new Response(new ReadableStream({ pull }, { highWaterMark: 0 }), init);
};

test("an error page is an http error with the status, and is not tried again", () =>
  withServer(
    ({ path }) => ({ status: +path.slice(1), body: "No\n" }),
    async ({ url, requests }) => {
      for (const status of [401, 403, 404]) {
        const expected = { code: "http", status, message: new RegExp(`status ${status}`) };
        await assert.rejects(readLines(fromUrl(`${url}/${status}`)).toArray(), expected);
        await assert.rejects(tail(fromUrl(`${url}/${status}`)), expected);
      }
      assert.equal(requests.length, 6);
    },
  ));

test("a network error, 429 and 5xx are tried again", () =>
  withServer(
    (request) => ["drop", busy(429), busy(500)][request.index] ?? serveLog(request),
    async ({ url }) => assert.deepEqual(await tail(fromUrl(url), 1), ["a00029999"]),
  ));

test("retries are bounded", () =>
  withServer(() => busy(503), async ({ url, requests }) => {
    for (const [retries, made] of [[undefined, 4], [0, 1], [6, 7]]) {
      await assert.rejects(head(fromUrl(url, { retries })), { code: "http", status: 503 });
      assert.equal(requests.splice(0).length, made);
    }
  }));

test("the wait doubles, and follows Retry-After for up to a minute", async () => {
  const date = "Wed, 21 Oct 2026 07:28:00 GMT";
  const asked = [undefined, "soon", undefined, "7", date.replace(":00 ", ":09 "), "86400", "0"];
  const fetch = () => {
    const wait = asked.shift();
    return new Response(null, {
      status: 503,
      headers: { date, ...wait && { "retry-after": wait } },
    });
  };
  const waits = [];
  const { setTimeout } = globalThis;
  globalThis.setTimeout = (callback, ms) => (waits.push(ms), setTimeout(callback));
  try {
    await assert.rejects(fromUrl("http://127.0.0.1/", { fetch, retries: 6 }).size(), {
      status: 503,
    });
  } finally {
    globalThis.setTimeout = setTimeout;
  }
  [250, 500, 1000].forEach((most, i) =>
    assert(waits[i] >= most / 2 && waits[i] <= most, `${waits}`)
  );
  assert.deepEqual(waits.slice(3), [7000, 9000, 60_000]);
});

const zipped = { headers: { "content-encoding": "gzip", etag: '"z"' }, body: gzipSync(text) };
const droppingServers = {
  "ignores Range": () => ({ headers: { etag: '"1"' }, body: text }),
  "sends no length": (request) => ({ ...serveLog(request), body: [serveLog(request).body] }),
  "has no validator": (request) => serveObject(request, text, { headers: {} }),
  "has no validator, length or ranges": () => ({ body: [text] }),
  "compresses": () => zipped,
};
for (const [habit, script] of Object.entries(droppingServers)) {
  test(`a dropped download goes on from a server that ${habit}`, () =>
    withServer(dropOnce(script), async ({ url, requests }) => {
      assert.deepEqual(await readLines(fromUrl(url)).toArray(), lines);
      assert(requests.length > 1);
    }));
}

test("a dropped download goes on at the next byte, as often as it gets further", async () => {
  const asked = [];
  function fetch(_url, { headers }) {
    asked.push(headers.get("range"));
    const { body, ...init } = serveObject({ headers: { range: asked.at(-1) } }, "ab\ncd\nef\n");
    init.headers["content-length"] = body.length;
    return fetchOf([String(body.subarray(0, 4))], init, new Error("reset"))();
  }
  const source = fromUrl("http://127.0.0.1/", { fetch, retries: 1 });
  assert.deepEqual(await readLines(source).toArray(), ["ab", "cd", "ef"]);
  assert.deepEqual(asked, [null, "bytes=4-8", "bytes=8-8"]);
});

test("a download of unknown length that drops after its last byte is complete", () =>
  withServer(
    (request) =>
      request.index
        ? serveLog(request)
        : { ...serveLog(request), body: [text], dropAfter: 300_000 },
    async ({ url }) => assert.deepEqual(await readLines(fromUrl(url)).toArray(), lines),
  ));

test("a dropped range is completed", () =>
  withServer(
    (request) => ({ ...serveLog(request), ...request.index === 1 && { dropAfter: 1005 } }),
    async ({ url }) =>
      assert.deepEqual(await readLinesReverse(fromUrl(url)).toArray(), lines.toReversed()),
  ));

test("a body that stays short gives its whole lines and then an error, never half a line", async () => {
  const fetch = fetchOf(["ab\nc"], { headers: { "content-length": "6", etag: '"1"' } });
  const source = fromUrl("http://127.0.0.1/", { fetch, retries: 1 });
  const { delivered, error } = await untilError(readLines(source));
  assert.deepEqual([delivered, error.code, error.offset], [["ab"], "http", 4]);
});

test("a range with more bytes than it claims is an error", async () => {
  const init = { status: 206, headers: { "content-range": "bytes 0-3/4" } };
  const source = fromUrl("http://127.0.0.1/", { fetch: fetchOf(["a\nb\n", "c\n"], init) });
  await assert.rejects(tail(source), { code: "http", message: /goes on past byte 4/ });
});

const modified = (day) => ({ "last-modified": `Thu, 0${day} Jan 2026 00:00:00 GMT` });
const replacements = {
  "ETag": [{ etag: '"1"' }, other, { etag: '"2"' }],
  "weak ETag": [{ etag: 'W/"1"' }, other, { etag: 'W/"2"' }],
  "Last-Modified": [modified(1), other, modified(2)],
  "size": [{}, `${other}b\n`, {}],
  "size, which is now too small for the range": [{ etag: '"1"' }, "b\n", { etag: '"2"' }],
};
for (const [sign, [before, content, after]] of Object.entries(replacements)) {
  test(`a replaced object is noticed by its ${sign}`, async () => {
    const old = (request) => serveObject(request, text, { headers: before });
    const now = (request) => serveObject(request, content, { headers: after });
    await withServer(
      dropOnce(old, now),
      ({ url }) => assertChanged(readLines(fromUrl(url)), lines),
    );
    await withServer(
      (request) => request.index < 2 ? old(request) : now(request),
      ({ url }) => assertChanged(readLinesReverse(fromUrl(url)), lines.toReversed()),
    );
  });
}

test("with no validator, a dropped download is held to the bytes that it delivered", async () => {
  for (const replacement of ["ab\nxd\nef\n", "ab\n"]) {
    const replies = [fetchOf(["ab\ncd"], {}, new Error("reset")), fetchOf([replacement])];
    const source = fromUrl("http://127.0.0.1/", { fetch: () => replies.shift()() });
    const { delivered, error } = await untilError(readLines(source));
    assert.deepEqual([delivered, error.code], [["ab"], "source_changed"]);
  }
});

/** A log that has one more line at each request. */
const growing = (content) => (request) =>
  serveObject(request, content + "more\n".repeat(request.index), {
    headers: { etag: `"${request.index}"` },
  });

test("the error for a log that has grown names appendOnly", () =>
  withServer(
    growing(text),
    ({ url }) => assertChanged(readLinesReverse(fromUrl(url)), [], /appendOnly/),
  ));

test("with appendOnly, a dropped download ends at the size that it first saw", () =>
  withServer(dropOnce(growing(text)), async ({ url }) => {
    assert.deepEqual(await readLines(fromUrl(url, { appendOnly: true })).toArray(), lines);
  }));

test("with appendOnly, a log that is truncated or rotated is still noticed", async () => {
  const cases = [[text.slice(0, 290_000), /shrunk/], [other, /first bytes have changed/]];
  for (const [content, message] of cases) {
    await withServer(
      (request) => growing(request.index === 0 ? text : content)(request),
      ({ url }) => assertChanged(readLinesReverse(fromUrl(url, { appendOnly: true })), [], message),
    );
  }
});

const waits = {
  "for the headers": "stall",
  "for the body": { body: text, stallAfter: 5 },
  "before a retry": busy(503, "3600"),
};
for (const [wait, reply] of Object.entries(waits)) {
  test(`an abort ends the wait ${wait}`, async () => {
    for (const read of [head, tail]) {
      const controller = new AbortController();
      const reason = new Error("enough");
      const script = () => (setTimeout(() => controller.abort(reason), 30), reply);
      await withServer(script, async ({ url, requests, idle }) => {
        const reading = read(fromUrl(url), 1, { signal: controller.signal });
        await assert.rejects(reading, (error) => error === reason);
        await idle();
        assert.equal(requests.length, 1);
      });
    }
  });
}

test("stopping early hangs up on the server", () =>
  withServer(() => ({ body: text, stallAfter: 5000 }), async ({ url, idle }) => {
    assert.deepEqual(await head(fromUrl(url), 1), ["a00000000"]);
    await assert.rejects(readLinesReverse(fromUrl(url)).toArray(), { code: "not_seekable" });
    await idle();
  }));

test("every unread body is cancelled, also by a fetch that ignores the signal", async () => {
  const range = (start, etag) => ({ "content-range": `bytes ${start}-999999/1000000`, etag });
  const scripts = [
    [{ status: 404 }],
    [{ status: 503, headers: { "retry-after": "0" } }, { status: 403 }],
    [{ status: 416 }],
    [{ status: 200 }, { status: 200 }],
    [{ status: 206 }, { status: 200 }],
    [{ status: 206, headers: range(0, '"1"') }, { status: 206, headers: range(5000, '"2"') }],
  ];
  for (const replies of scripts) {
    let cancelled = 0, made = 0;
    const pull = (controller) => controller.enqueue(new Uint8Array(4096));
    const fetch = () =>
      new Response(new ReadableStream({ pull, cancel: () => void cancelled++ }), replies[made++]);
    await fromUrl("http://127.0.0.1/", { fetch }).read(5000, 1).catch(() => {});
    assert.deepEqual([made, cancelled], [replies.length, replies.length]);
  }
});

test("a response that comes after an abort is cancelled", async () => {
  const controller = new AbortController();
  let respond;
  const fetch = () => new Promise((resolve) => (respond = resolve, controller.abort()));
  const source = fromUrl("http://127.0.0.1/", { fetch });
  await assert.rejects(head(source, 1, { signal: controller.signal }), { name: "AbortError" });
  await new Promise((cancel) => respond(new Response(new ReadableStream({ cancel }))));
});

test("no error shows the query string or the credentials", async () => {
  const assertDiscreet = (error) => {
    assert.doesNotMatch(inspect(error, { depth: 9, showHidden: true }), /hush/);
    return true;
  };
  const secret = (url) => `${url.replace("//", "//hush1:hush2@")}/log?key=hush3#hush4`;
  const scripts = [
    () => "drop",
    () => ({ status: 403, body: "hush3 has expired" }),
    () => ({ body: text, dropAfter: 5 }),
    ({ index }) => index ? "drop" : { status: 302, headers: { location: "/next?key=hush5" } },
    growing(text),
  ];
  for (const script of scripts) {
    await withServer(
      script,
      ({ url }) =>
        assert.rejects(tail(fromUrl(secret(url), { retries: 0 })), (error) => {
          assert(error.message.includes(`${url}/log`), error.message);
          return assertDiscreet(error);
        }),
    );
  }
  const fetch = (url) =>
    Promise.reject(new Error("failed", { cause: new Error(`no route to ${url}`) }));
  const source = fromUrl(secret("http://127.0.0.1"), { fetch, retries: 0 });
  await assert.rejects(head(source), (error) => /no route/.test(error) && assertDiscreet(error));
  assert.throws(() => fromUrl(secret("http://not a host")), assertDiscreet);
  assert.throws(() => fromUrl("http://127.0.0.1", { headers: { key: "hush\n6" } }), assertDiscreet);
});

test("a short query string is hidden, and the words that hold its letters stay whole", async () => {
  const fetch = (url) => Promise.reject(new Error(`error 111 for ${url} at once`));
  await assert.rejects(head(fromUrl("http://127.0.0.1/log?1", { fetch, retries: 0 })), {
    message: /: error 111 for http:\/\/127\.0\.0\.1\/log at once\./,
  });
});
