import assert from "node:assert/strict";
import { test } from "node:test";
import { fromUrl, readLines, readLinesReverse, tail } from "@chunkwise/core";
import { numberedLog } from "../../support/numbered_log.js";
import { serveObject, withServer } from "../../support/scripted_server.js";

const { lines, text } = numberedLog(30_000);
const redirect = (location) => ({ status: 302, headers: { location } });
const copy = (request, content = text) =>
  serveObject(request, content, { headers: { etag: `"${request.path.split("?")[0]}"` } });

/** A server whose root redirects to the mirrors /0, /1 and /2 in turn. */
function inTurn(mirror) {
  let turn = 0;
  return (request) => request.path === "/" ? redirect(`/${turn++ % 3}`) : mirror(request);
}

/** The mirror /0 breaks off its first reply and is then as `afterwards`. Redirects then go to /1. */
function failingOver(afterwards, content) {
  return (request) => {
    if (request.path === "/") return redirect(request.index === 0 ? "/0" : "/1");
    if (request.path === "/1") return copy(request, content);
    return request.index === 1 ? { ...copy(request), stallAfter: 40_005 } : afterwards(request);
  };
}
const impatient = { idleMs: 300, retries: 9 };

const fetches = { "the global fetch": undefined, "a caller's fetch": (...all) => fetch(...all) };
for (const [name, fetch] of Object.entries(fetches)) {
  test(`mirrors with their own ETags or dates are read with ${name}`, async () => {
    const dated = (request) => {
      const headers = { "last-modified": `Thu, 01 Jan 2026 00:00:0${request.path[1]} GMT` };
      return serveObject(request, text, { headers });
    };
    for (const mirror of [copy, dated]) {
      await withServer(inTurn(mirror), async ({ url }) => {
        const source = fromUrl(url, { fetch });
        assert.deepEqual(await readLinesReverse(source).toArray(), lines.toReversed());
        assert.deepEqual(await readLines(source, { start: 5000 }).toArray(), lines.slice(500));
        assert.deepEqual(await tail(source, 2), lines.slice(-2));
      });
    }
  });

  test(`a mirror that differs only in the middle gives no line, with ${name}`, () => {
    const stale = text.replace("a00015000", "b00015000");
    const script = inTurn((request) => copy(request, request.path === "/0" ? text : stale));
    return withServer(script, async ({ url }) => {
      const all = await readLinesReverse(fromUrl(url, { fetch })).toArray();
      assert.deepEqual(all, lines.toReversed());
    });
  });

  test(`a download goes on from another mirror if its own is gone, with ${name}`, () =>
    withServer(failingOver(() => ({ status: 404 })), async ({ url }) => {
      assert.deepEqual(await readLines(fromUrl(url, { fetch, ...impatient })).toArray(), lines);
    }));
}

test("a download goes on from another mirror if its own sends no more", () =>
  withServer(failingOver((request) => ({ ...copy(request), dropAfter: 0 })), async ({ url }) => {
    assert.deepEqual(await readLines(fromUrl(url, impatient)).toArray(), lines);
  }));

test("a mirror with another size, start or latest bytes does not take over", async () => {
  const others = [`${text}b\n`, `b${text.slice(1)}`, text.replace("a00003999", "b00003999")];
  for (const other of others) {
    await withServer(
      failingOver(() => ({ status: 404 }), other),
      ({ url }) =>
        assert.rejects(readLines(fromUrl(url, impatient)).toArray(), { code: "source_changed" }),
    );
  }
});

test("an object that is replaced behind redirects is still source_changed", async () => {
  const replaced = (request) =>
    serveObject(request, text, { headers: { etag: request.index < 2 ? '"old"' : '"new"' } });
  const signing = (request) =>
    request.path === "/" ? redirect(`/log?signature=${request.index}`) : replaced(request);
  for (const script of [inTurn(replaced), signing]) {
    await withServer(
      script,
      ({ url }) => assert.rejects(tail(fromUrl(url)), { code: "source_changed" }),
    );
  }
});

test("a mirror of another origin gets no credentials, and no caller's fetch is sent there", () =>
  withServer(
    copy,
    (mirrors) =>
      withServer(({ index }) => redirect(`${mirrors.url}/${index % 2}`), async ({ url }) => {
        const headers = { authorization: "Bearer hush" };
        const adding = (address, init) => {
          init.headers.set("authorization", headers.authorization);
          return fetch(address, init);
        };
        for (const options of [{ headers }, { fetch: adding }]) {
          assert.deepEqual(await tail(fromUrl(url, options), 1), ["a00029999"]);
        }
        assert.deepEqual(mirrors.requests.filter(({ headers }) => headers.authorization), []);
      }),
  ));

test("the last KiB is compared also when it has come in small pieces", () => {
  async function* pieces() {
    yield text.slice(0, 40_000);
    await hasRead;
    yield text.slice(40_000, 40_005);
  }
  let onRead;
  const hasRead = new Promise((resolve) => onRead = resolve);
  const others = failingOver(() => ({ status: 404 }), text.replace("a00003990", "b00003990"));
  const headers = { "etag": '"/0"', "content-length": text.length };
  return withServer(
    (request) =>
      request.index === 1 ? { headers, body: pieces(), stallAfter: 40_005 } : others(request),
    ({ url }) => {
      const onProgress = ({ bytesRead }) => bytesRead === 40_000 && onRead();
      const reading = readLines(fromUrl(url, impatient), { onProgress }).toArray();
      return assert.rejects(reading, { code: "source_changed" });
    },
  );
});
