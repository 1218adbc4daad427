import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { fromUrl, head } from "@chunkwise/core";
import { withServer } from "../../support/scripted_server.js";

function* endless() {
  for (;;) yield "xyé".repeat(1000);
}

const pages = {
  "short": [() => ({ status: 404, body: ["No such", " key\n"] }), "No such key\n"],
  "empty": [() => ({ status: 401 }), ""],
  "endless": [() => ({ status: 400, body: endless() }), "xyé".repeat(512)],
  "cut inside a character": [
    () => ({ status: 400, body: `x${"é".repeat(2000)}` }),
    `x${"é".repeat(1023)}`,
  ],
  "stalled": [() => ({ status: 403, body: "Denied", stallAfter: 0 }), ""],
  "dropped": [() => ({ status: 403, body: "Denied", dropAfter: 0 }), ""],
  "compressed": [
    () => ({ status: 500, headers: { "content-encoding": "gzip" }, body: gzipSync("Broken") }),
    "Broken",
  ],
};
for (const [kind, [script, body]] of Object.entries(pages)) {
  test(`an http error has the start of an error page that is ${kind}`, () =>
    withServer(script, async ({ url, idle }) => {
      for (const input of [() => fromUrl(url, { retries: 0 }), () => fetch(url)]) {
        const error = await head(await input()).catch((error) => error);
        assert.deepEqual([error.code, error.status, error.body], ["http", script().status, body]);
        assert(!body || !error.message.includes(body));
      }
      await idle();
    }));
}

test("after retries, the body is that of the last reply", () =>
  withServer(
    ({ index }) => ({ status: 503, headers: { "retry-after": "0" }, body: `Busy ${index}` }),
    ({ url }) => assert.rejects(head(fromUrl(url)), { status: 503, body: "Busy 3" }),
  ));

test("secrets that an error page quotes are left out of the body", () =>
  withServer(
    ({ path, headers }) => ({
      status: 403,
      body: `<?xml?> ${path} <Given>a/b+c=</Given> ${headers.authorization}`,
    }),
    ({ url }) => {
      const headers = { authorization: "Bearer token" };
      const source = fromUrl(`${url}/log?v=1&signature=a%2Fb%2Bc%3D`, { headers });
      return assert.rejects(head(source), { body: "<?xml?> /log?… <Given>…</Given> Bearer …" });
    },
  ));

test("so are a secret that the end of the body cuts, a redirect's query and other credentials", () =>
  withServer(
    ({ path, headers }) => {
      if (path === "/moved") return { status: 302, headers: { location: "/log?signature=hush-1" } };
      const quoted = `${path} ${headers["x-api-key"]} ${headers.cookie} ${headers.accept}.`;
      return { status: 403, body: path.startsWith("/long") ? "x".repeat(2000) + path : quoted };
    },
    async ({ url }) => {
      const long = fromUrl(`${url}/long?token=${"0123456789".repeat(9)}`);
      await assert.rejects(head(long), { body: `${"x".repeat(2000)}/long?…` });
      const headers = { "x-api-key": "hush-2", "cookie": "id=hush-3", "accept": "text/csv" };
      await assert.rejects(head(fromUrl(`${url}/moved`, { headers })), {
        body: "/log?signature=… … … text/csv.",
      });
    },
  ));
