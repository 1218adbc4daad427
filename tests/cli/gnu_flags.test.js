// The flags of head, tail, find and split against the GNU tools, on input with bad bytes too.
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { commandIn, folderWith, inC, needsGnu } from "./command.js";
import { random } from "../support/random.js";

const latin1 = (text) => Buffer.from(text, "latin1");
const { int, pick } = random(16);
const words = [
  "one",
  "two",
  "TWO",
  "_",
  " ",
  " ",
  "-",
  "a.c",
  "\r",
  "7",
  "\xe9 ",
  "\xe2\x82 ",
  "\xff ",
];
const line = () => Array.from({ length: int(0, 6) }, () => pick(words)).join("");

const files = {
  plain: "one\ntwo\nthree\ntwo two\nfour\nfive\nsix\ntwofold\na.c\nabc\ntwo\n",
  unended: "one\n\nlast two",
  empty: "",
  bad: latin1("caf\xe9 two\n\xff\n\xed\xa0\x80 \xf0\x9f\x98\x80\xf0\x9f\ntwo\n\xc3"),
  badBom: latin1("\xef\xbb\xbfh\n\xff\xff\ntwo\n"),
  big: latin1(`plain\n${Array.from({ length: 60_000 }, line).join("\n")}`),
};
const all = Object.keys(files).join(" ");
const { agrees } = commandIn(folderWith({
  ...files,
  terms: latin1("three\ncaf\xe9\nsix"),
  accents: "été\nté\nà té.\nTÉ_\n",
}));
const compare = (script) => test(script, needsGnu, () => agrees(script, inC));

for (const name of ["head", "tail"]) {
  for (
    const flags of [
      "-qn2",
      "--lines=1K",
      "-c 5",
      "-c0",
      "--bytes -3",
      "-c +4",
      "-c -300KB",
      "-vq -c 1b",
      "-c 1 -n 3",
    ]
  ) compare(`chunkwise ${name} ${flags} ${all}`);
  compare(`chunkwise ${name} -2 bad; chunkwise ${name} -v plain`);
  compare(`for n in 200K -200K +200K; do cat big | chunkwise ${name} -c $n; done`);
}
compare("for n in 2 3; do cat badBom | chunkwise tail -n $n; done");
compare("[ -e /proc/filesystems ] && chunkwise tail -c 20 /proc/filesystems");
compare(`chunkwise tac ${all}`);

for (
  const search of [
    "two",
    "-vn two",
    "-vc two",
    "-ch -m 2 two",
    "-lc one",
    "-vl two",
    "-iw two",
    "-xn -e two -e a.c",
    "-xc ''",
    "-e - -f terms -n",
    "-v -f empty",
    "-nv -C1 o",
    "-n -2 -A0 a.c",
    "-n -m1 -A3 two",
    "-nv -m2 -C2 two",
    "-m0 two",
    "-h -B1 --regexp=two --max-count 300",
    "-E -n '^t(wo|hree)$|a.c.$'",
    "-E -wc 'one|t[a-z]+'",
    "-E -xi 'two\\-?'",
    "--color=always -n -C1 -e tw -e two -e 'o t'",
    "--color=always -vn -A1 -iw two",
    "--color=always -c two",
    "--color=always -l two",
    "-E --color=always '7*'",
  ]
) compare(`chunkwise find ${search} ${all}`);
compare("chunkwise find -H two plain; cat bad | chunkwise find -hH -n two");
compare("echo two | chunkwise find -f - plain");
compare("chunkwise find -q two missing plain missing");
compare("chunkwise find -q absent plain");
compare("chunkwise find -c absent plain");

test("a word of -w has the letters of any script", needsGnu, async () => {
  await agrees("chunkwise find -iwn té accents");
});

for (const how of ["-l 50000", "-b 300K", "-b 100KB"]) {
  test(`split ${how} writes the parts that GNU split does`, needsGnu, async () => {
    for (const use of [`split ${how} big`, `split ${how} <(cat big)`]) {
      const copy = 'here=$(mktemp -dp .); cp big "$here"; cd "$here"';
      await agrees(`${copy}; chunkwise ${use} >/dev/null; rm big; for f in *; do cksum <$f; done`);
    }
  });
}

test("a term that is not UTF-8 is refused where the input is decoded", async () => {
  const { fails } = commandIn(folderWith({ menu: latin1("caf\xe9\n") }));
  await fails("chunkwise find --encoding latin1 -f menu menu", /Convert the list to UTF-8/);
});

test("tail -f refuses a compressed file, wherever it is to start", async () => {
  const { fails } = commandIn(folderWith());
  await fails("seq 3 | gzip >a.gz; chunkwise tail -f -n +1 a.gz", /follows only plain files/);
});
