import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { env, root, runtimes } from "../../scripts/runtimes.js";

const start = (runtime, ...args) =>
  spawnSync(runtime, [...runtimes[runtime].run, "examples/start.js", ...args], {
    cwd: root,
    env: { ...env, INIT_CWD: `${root}tests/fixtures/encodings` },
    encoding: "utf8",
  });

test("the tour makes a log of its own", () => {
  assert.match(
    start("node").stdout,
    /request=1 .*request=1000000 .*1,000,000 lines.*1,000 batches/s,
  );
});

test("the tour reads the file that it is given, from where it was called", () => {
  for (const runtime of ["node", "deno"]) {
    assert.match(start(runtime, "utf-16be-bom-crlf.txt").stdout, /id;name.*日本語.*4 lines/s);
  }
  const { status, stderr } = start("node", "windows-1252.txt");
  assert.equal(status, 1);
  assert.match(stderr, /^Cannot decode .*`encoding`.*\n$/);
});
