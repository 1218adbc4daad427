// The names of the parts that the command writes, and who can read them.
import assert from "node:assert/strict";
import { chmodSync, chownSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { partNumber } from "#src/fs/part_files";
import { splitConfigFor } from "#src/fs/edit/split_file";
import { asOrdinaryUser, needsOrdinaryUser, needsRoot } from "../support/ordinary_user.js";
import { commandIn, commands, folderWith } from "./command.js";

const GROUP = 5678;

test("the command numbers parts as splitFile does, past 100,000 too", () => {
  const indexes = [0, 99_999, 100_000, 999_999, 1_000_000, 1e12];
  const { name } = splitConfigFor("part", { lines: 1 });
  assert.deepEqual(indexes.map((index) => `part.${partNumber(index)}`), indexes.map(name));
  assert.deepEqual([99_999, 100_000].map(partNumber), ["99999", "a_100000"]);
});

/** Runs a script among files of one line, given as `{ name: mode }`, and stats what it lists. */
async function partsOf(runtime, modes, script, group) {
  const contentOf = (name) => name.endsWith(".gz") ? gzipSync("a\n") : "a\n";
  const cwd = folderWith(Object.fromEntries(Object.keys(modes).map((n) => [n, contentOf(n)])));
  for (const [name, mode] of Object.entries(modes)) {
    if (group) chownSync(join(cwd, name), 0, group);
    chmodSync(join(cwd, name), mode);
  }
  const { status, stdout, stderr } = await commandIn(cwd, runtime).sh(`umask 022; ${script}`);
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  return stdout.trimEnd().split("\n").map((name) => {
    assert.equal(readFileSync(join(cwd, name), "utf8"), "a\n");
    const { mode, gid } = statSync(join(cwd, name));
    return group ? [mode & 0o777, gid] : mode & 0o777;
  });
}

for (const runtime of Object.keys(commands)) {
  test(`${runtime}: the parts of a gzip file have its mode, less the umask`, async () => {
    const modes = { "a.gz": 0o600, "b.gz": 0o400, "c.gz": 0o640, "d.gz": 0o666 };
    const parts = await partsOf(runtime, modes, "chunkwise split --lines 1 *.gz");
    assert.deepEqual(parts, [0o600, 0o600, 0o640, 0o644]);
  });

  test(`${runtime}: standard input hands on the mode of a file, but not of a pipe`, async () => {
    const script = `chunkwise split --lines 1 <a.gz
      { echo title; echo a; } >b; chmod 600 b
      { read -r title; chunkwise split --lines 1 --output 'rest{}'; } <b
      echo a | chunkwise split --lines 1 --output 'piped{}'`;
    assert.deepEqual(await partsOf(runtime, { "a.gz": 0o600 }, script), [0o600, 0o600, 0o644]);
  });

  test(`${runtime}: parts get the group of a file, plain or gzip`, needsRoot, async () => {
    const parts = await partsOf(
      runtime,
      { a: 0o640, "b.gz": 0o640 },
      "chunkwise split --lines 1 *",
      GROUP,
    );
    assert.deepEqual(parts, [[0o640, GROUP], [0o640, GROUP]]);
  });

  const settings = { ...needsOrdinaryUser, ...needsRoot };
  test(`${runtime}: parts that cannot get the group let nobody new in`, settings, async () => {
    const command = [...asOrdinaryUser, ...commands[runtime]].map((word) => `'${word}'`).join(" ");
    // 0604 keeps the members of the group out, and under another group they are "others".
    const modes = { a: 0o640, b: 0o604, c: 0o664, "d.gz": 0o640, "e.gz": 0o604, "f.gz": 0o664 };
    const parts = await partsOf(runtime, modes, `${command} split --lines 1 *`, GROUP);
    assert.deepEqual(parts.map(([mode]) => mode), [0o600, 0o600, 0o644, 0o600, 0o600, 0o644]);
  });
}
