import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { runtimes } from "../../scripts/runtimes.js";
import { withChildServer } from "../support/child_server.js";
import { numberedLog } from "../support/numbered_log.js";
import { withWorkerd } from "../support/workerd.js";

const { lines, text } = numberedLog(100_000);
const TOKEN = "test token";

/** `store` puts text into the worker's bucket, and gets it back. */
async function assertServes(url, store) {
  const headers = { authorization: `Bearer ${TOKEN}` };
  const call = (path, init) => fetch(`${url}/${path}`, { headers, ...init });
  await store.put("app 1.log", text);
  await store.put("empty.log", "");
  const last = await call("app%201.log?lines=5000");
  assert.equal(await last.text(), `${lines.slice(-5000).join("\n")}\n`);
  assert.equal(await (await call("empty.log")).text(), "");

  const refusals = [
    [401, "empty.log", { headers: {} }],
    [404, "missing.log"],
    [404, "..%2Foutside.log"],
    [400, "empty.log?lines=many"],
    [400, "%E9"],
    [405, "empty.log", { method: "DELETE" }],
  ];
  for (const [status, path, init] of refusals) {
    const response = await call(path, init);
    assert.deepEqual([response.status, typeof (await response.json()).error], [status, "string"]);
  }

  async function upload(body) {
    const response = await call("events", { method: "POST", body });
    const { prefix, ...report } = await response.json();
    let stored = "";
    for (let i = 0; i < report.batches; i++) stored += await store.get(`${prefix}00000${i}.ndjson`);
    return { status: response.status, ...report, stored };
  }
  const rows = lines.map((id) => `${JSON.stringify({ id, note: "é" })}\n`).join("");
  assert.deepEqual(await upload(rows), { status: 201, rows: 100_000, batches: 3, stored: rows });
  assert.deepEqual(await upload("1\n\n2\n{\n3\n"), {
    status: 400,
    rows: 2,
    batches: 1,
    error: "Line 4 is not JSON.",
    stored: "1\n2\n",
  });
}

for (const wasm of [true, false]) {
  test(`the edge example works in workerd ${wasm ? "with" : "without"} WebAssembly`, () =>
    withWorkerd(
      { file: "examples/edge/worker.js", wasm, bindings: { TOKEN } },
      ({ url, bucket }) =>
        assertServes(url, {
          put: (key, value) => bucket.put(key, value),
          get: async (key) => (await bucket.get(key)).text(),
        }),
    ));
}

for (const runtime of ["deno", "bun"]) {
  test(`the edge example works under ${runtime}`, async (t) => {
    const parent = mkdtempSync(join(tmpdir(), "chunkwise-edge-"));
    t.after(() => rmSync(parent, { recursive: true }));
    const folder = join(parent, "bucket");
    mkdirSync(folder);
    writeFileSync(join(parent, "outside.log"), "not in the bucket\n");
    const command = [runtime, ...runtimes[runtime].run, "examples/edge/serve.js", folder, "0"];
    await withChildServer(command, { TOKEN }, (url) =>
      assertServes(url, {
        put: (key, value) => writeFileSync(join(folder, key), value),
        get: (key) => readFileSync(join(folder, key), "utf8"),
      }));
  });
}
