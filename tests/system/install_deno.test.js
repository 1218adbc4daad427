import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../../scripts/runtimes.js";
import { assertCommandRuns, assertProgramRuns, createConsumer } from "../support/consumer.js";
import { webUses } from "../support/consumer_types.js";
import { run, succeed } from "../support/run.js";
import { withServer } from "../support/scripted_server.js";

const entries = Object.values(JSON.parse(readFileSync(join(root, "deno.json"), "utf8")).exports);

function serveSource({ path }) {
  if (!/^(\/\w+)+\.ts$/.test(path) || !existsSync(join(root, path))) return { status: 404 };
  return { headers: { "content-type": "text/plain" }, body: readFileSync(join(root, path)) };
}

test("Deno imports the source by URL, with no config", (t) =>
  withServer(serveSource, async ({ url }) => {
    const [compress, csv, fs, json] = ["compress", "csv", "fs", "json"]
      .map((name) => `${url}/src/${name}/mod.ts`);
    const urls = { core: `${url}/mod.ts`, compress, csv, fs, json };
    const uses = `${webUses(urls)} export * from "${fs}"; export * from "${compress}";`;
    const cwd = createConsumer({ "uses.ts": uses }, urls);
    const options = { cwd, env: { DENO_DIR: join(cwd, "cache") } };
    const flags = ["--allow-import=127.0.0.1"];
    const deno = ["deno", "run", ...flags, "--allow-read"];

    await t.test("the command", () =>
      assertCommandRuns([...deno, `${url}/src/cli/main.ts`], options));
    await t.test("the types", () =>
      succeed("deno", ["check", "--all", ...flags, "uses.ts"], options));
    const fetched = () =>
      readdirSync(join(cwd, "cache"), { recursive: true }).filter((path) =>
        /(pako|fzstd)$/.test(path)
      );
    await t.test("no package has been fetched for those", () => assert.deepEqual(fetched(), []));
    await t.test("the program, which fetches one", async () => {
      await assertProgramRuns(deno, options);
      assert.match(fetched().join(), /pako/);
    });
  }));

test("every public symbol is documented", () =>
  succeed("deno", ["doc", "--lint", ...entries], { cwd: root }));

test("the source can be published to JSR, with no slow types", async () => {
  const { status, stderr } = await run("deno", ["publish", "--dry-run", "--allow-dirty"], {
    cwd: root,
  });
  assert.equal(status, 0, stderr);
  // The one warning is for the module that a caller gives to `mapFile`.
  assert.deepEqual(stderr.match(/^warning.*?:/gim), ["warning[unanalyzable-dynamic-import]:"]);
});
