// The command against GNU head, tail, tac, grep -F and wc -l.
import assert from "node:assert/strict";
import { test } from "node:test";
import { commandIn, folderWith, needsGnu } from "./command.js";
import { random } from "../support/random.js";

function generated(seed, count) {
  const { int, pick } = random(seed);
  const words = [
    "one",
    "two",
    "TWO",
    "é",
    "É",
    "你好",
    "😀",
    "-x",
    "a.c",
    "\r",
    " ",
    "\ufeff",
    "\u2028",
  ];
  const line = () => Array.from({ length: int(0, 9) }, () => pick(words)).join("");
  return Array.from({ length: count }, () => line() + pick(["\n", "\n", "\r\n"])).join("");
}

const small = {
  plain: "one\ntwo\nthree\nfour\ntwo\n",
  unended: "one\ntwo\nlast two",
  empty: "",
  blank: "\n\n\n",
  crlf: "one\r\ntwo\r\nthree\r\n",
  cr: "one\ntwo\rstill two\nthree\r",
  bom: "\ufefftwo\nthree\ntwo\n",
  bomLine: "\ufefftwo",
  bomOnly: "\ufeff",
  nul: "one\ntwo\0two\nthree\0\n",
};
const folder = folderWith({
  ...small,
  big: `\ufeff${generated(1, 150_000)}two`,
  long: `one\n${"two€".repeat(500_000)}\nthree\n`,
  zero: "one\ntwo\0two\0three\0\0four\0two",
});
const { agrees } = commandIn(folder);
const all = `${Object.keys(small).join(" ")} big long`;

for (const name of ["head", "tail"]) {
  for (
    const count of ["", "-n 0", "-n1", "-n 3", "-n 100000", "-n -2", "-n +2", "-n -0", "-n +0"]
  ) {
    test(
      `${name} ${count} of files`,
      needsGnu,
      () => agrees(`chunkwise ${name} ${count} ${all}`),
    );
  }
}

test("tac of files", needsGnu, () => agrees(`chunkwise tac ${all}`));

for (
  const search of [
    "two",
    "-n two",
    "-in -A1 twoé",
    "-n -B 2 -A 1 你好😀",
    "-A 0 two",
    "-B 0 -n two",
    "-n -- -x",
    "a.c",
    "$'two\\r'",
    "$'three\\nfour'",
    "absent",
  ]
) test(`find ${search}`, needsGnu, () => agrees(`chunkwise find ${search} ${all}`));

test(
  "an empty TERM matches every line",
  needsGnu,
  () => agrees("chunkwise find -n '' blank cr bom"),
);

for (const use of ["head -n 2", "tail -n 3", "tac", "find -n -A1 two"]) {
  test(`${use} of one file, a redirected one and a pipe`, needsGnu, async () => {
    await agrees(`chunkwise ${use} bom; chunkwise ${use} <big; cat big | chunkwise ${use}`);
    await agrees(`for f in bom bomOnly empty; do cat $f | chunkwise ${use} -; done`);
  });
  test(`${use} labels standard input`, needsGnu, () => agrees(`cat cr | chunkwise ${use} plain -`));
}

test("tail of a pipe keeps the BOM only with line 1", needsGnu, async () => {
  await agrees("cat bom | chunkwise tail -n 2; cat bom | chunkwise tail -n 4");
});

test("a redirected file is read from where its descriptor stands", needsGnu, async () => {
  await agrees("{ read -r _; chunkwise tail -n 100; } <plain");
});

test("pipes with a name, here-documents and files in /proc are read", needsGnu, async () => {
  await agrees("chunkwise tac <(cat big); chunkwise tail <(cat big); chunkwise tac <<<$'a\\nb'");
  await agrees("[ -e /proc/filesystems ] && chunkwise tail -n 2 /proc/filesystems");
});

test("count labels several inputs as wc does", needsGnu, async () => {
  await agrees("chunkwise count plain empty long; cat crlf | chunkwise count plain -");
});

test("a NUL delimiter gives what -z gives", needsGnu, async () => {
  const { sh } = commandIn(folder);
  for (const [ours, gnu] of [["tail -n 3", "tail -z -n 3"], ["find -nA1 two", "grep -zFnA1 two"]]) {
    assert.deepEqual(await sh(`chunkwise ${ours} --delimiter '\\0' zero`), await sh(`${gnu} zero`));
  }
});

test("find goes on after a missing file, and exits 2", needsGnu, async () => {
  await agrees("chunkwise find two plain missing crlf");
});
