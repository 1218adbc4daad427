import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { findLines } from "@chunkwise/core";
import { fromFile } from "@chunkwise/core/fs";
import { needs, pathOf } from "../support/needs.js";
import { forSeeds } from "../support/random.js";

const folder = mkdtempSync(join(tmpdir(), "chunkwise-grep-"));
after(() => rmSync(folder, { recursive: true }));

/** Compares line numbers, offsets, text, and which lines are only context. */
async function assertAgrees(path, terms, search) {
  const { ignoreCase = false, invert = false, before = 0, after = 0 } = search;
  const { stdout, status } = spawnSync(pathOf("grep"), [
    ...["-anb", typeof terms[0] === "string" ? "-F" : "-E", "-B", before, "-A", after],
    ...ignoreCase ? ["-i"] : [],
    ...invert ? ["-v"] : [],
    ...terms.flatMap((term) => ["-e", term.source ?? term]),
    path,
  ], { encoding: "utf8", env: { LC_ALL: "C" }, maxBuffer: 2 ** 28 });
  assert(status <= 1);
  const expected = stdout.split("\n").filter((line) => line !== "" && line !== "--");
  // To grep, only LF ends a line.
  const options = { delimiter: "\n", ...search };
  let i = 0;
  for await (const found of findLines(fromFile(path), terms, options)) {
    const mark = found.terms.length > 0 !== invert ? ":" : "-";
    assert.equal([found.line, found.start, found.value].join(mark), expected[i++]);
  }
  assert.equal(i, expected.length);
  return i;
}

test(
  "findLines agrees with grep on generated files",
  needs("grep"),
  () =>
    forSeeds(30, async (rng) => {
      const word = () =>
        rng.pick(["disk", "Disk", "net", "café", "東京", "a.b", "\r", ""]) + rng.int(0, 3000);
      const line = () => Array.from({ length: rng.int(0, 9) }, word).join(" ");
      const path = join(folder, "generated.log");
      writeFileSync(path, Array.from({ length: rng.pick([30, 9000]) }, line).join("\n"));
      const terms = rng.chance(0.25)
        ? [/^net[0-9]{2}$/, /k1+ .*7$|^$/s]
        : Array.from({ length: rng.pick([1, 3, 200]) }, word);
      const [before, after] = [0, 0].map(() => rng.pick([0, 1, 4, 2500]));
      const search = { before, after, ignoreCase: rng.chance(0.4) };
      for (const invert of [false, true]) await assertAgrees(path, terms, { ...search, invert });
    }),
);

test("findLines agrees with grep on the TypeScript compiler", needs("grep"), async () => {
  const path = fileURLToPath(import.meta.resolve("typescript"));
  assert(await assertAgrees(path, ["createSourceFile("], { before: 2, after: 3 }) > 0);
  assert(await assertAgrees(path, ["todo", "fixme"], { ignoreCase: true }) > 0);
  assert(await assertAgrees(path, [/^function is[A-Z][a-z]+\(/], { after: 1 }) > 0);
  assert(await assertAgrees(path, [/^ /, /^[}f]/], { invert: true, before: 3, after: 1 }) > 0);
});
