// chunkwise sort, against GNU sort where that says what is right.
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { commandIn, folderWith, inC, needsGnu } from "./command.js";
import { random } from "../support/random.js";

const { int, pick } = random(7);
const generated = (count, pieces) =>
  Buffer.from(
    Array.from({ length: count }, () =>
      Array.from({ length: int(0, 5) }, () => pick(pieces)).join(""))
      .join("\n"),
    "latin1",
  );

const files = {
  bom: "\ufeffb\na\n\ufeffb\n",
  bomOnly: "\ufeff",
  empty: "",
  unended: "b\n\na",
  text: Buffer.concat([
    Buffer.from("plain text\n"),
    generated(20_000, [
      "a",
      "B",
      "\t",
      "\r",
      "\xe9",
      "\xc3\xa9",
      "\xef\xbf\xbd",
      "\xf0\x9f\x98\x80",
      "\xff",
    ]),
  ]),
  numbers: generated(30_000, [..."0019--..+e, \t", "99999999", "12345678901234567890", "\xe9"]),
};
const all = Object.keys(files).join(" ");
const { agrees } = commandIn(folderWith(files));

for (const flags of ["", "-r", "-u", "-ru", "-n", "-rn", "-nu", "-nru"]) {
  test(
    `sort ${flags} of several files`,
    needsGnu,
    () => agrees(`chunkwise sort ${flags} ${all}`, inC),
  );
}

test("sort of a pipe, and of nothing", needsGnu, async () => {
  await agrees(
    "cat bom | chunkwise sort; chunkwise sort empty; chunkwise sort - unended <bom",
    inC,
  );
});

test("--duplicates prints what uniq -d does", needsGnu, async () => {
  const { prints } = commandIn(folderWith(files));
  for (const flag of ["", "-r"]) {
    await prints(
      `cmp <(chunkwise sort ${flag} --duplicates ${all}) <(sort ${flag} ${all} | uniq -d)`,
      "",
      inC,
    );
  }
  await prints("printf '2 b\\n1\\n02 a\\n' | chunkwise sort -n --duplicates", "2 b\n");
});

test("-o replaces its own input", needsGnu, async () => {
  await agrees("f=$(mktemp -p .); cp text $f; chunkwise sort -o $f $f unended; cat $f", inC);
});

test("inputs may differ in compression and encoding, and -o compresses by name", async () => {
  const { prints } = commandIn(folderWith({
    "a.gz": gzipSync("c\na"),
    wide: Buffer.from("\ufeffé\nb\n", "utf16le"),
    rows: 'b,1\na,"z\nc"\n',
  }));
  await prints("chunkwise sort -o out.gz a.gz wide; gzip -dc out.gz", "a\nb\nc\né\n");
  await prints("chunkwise sort --csv rows", 'a,"z\nc"\nb,1\n');
  await prints("printf 'b\\na\\0a' | chunkwise sort --delimiter '\\0'", "a\0b\na\0");
});

test("after a failure, nothing is printed and the file of -o is as it was", async () => {
  const { fails, prints } = commandIn(folderWith({ out: "old", text: files.text }));
  await fails("chunkwise sort text missing", /^chunkwise: missing: No such file/);
  await fails("gzip <text | head -c 9000 | chunkwise sort -o out", /^chunkwise: standard input: /);
  await fails("chunkwise sort -o no/out text", /Cannot write no\/out: No such file/);
  await fails(
    "trap '' XFSZ; ulimit -f 8; chunkwise sort -o out text",
    /Cannot write out: File too/,
  );
  await fails(
    "yes $(printf %0999d 0) | head -c 80M | TMPDIR=no chunkwise sort -o out",
    /Cannot keep temporary files in no: .*Set TMPDIR/,
  );
  await prints("ls -A; cat out", "out\ntext\nold");
});

test("records are sorted as each input cut them", async () => {
  const { prints } = commandIn(folderWith({
    semicolons: 'a;5" x\nb;"1\n2"\n',
    commas: 'a,"z\nb"\nc,d\n',
    dashes: "b--a-",
    controls: "x--\x02--\x01\x02--\x01\x01--\x01\0--\x01--\0\x02--\0\x01--\0",
  }));
  await prints("chunkwise sort --csv semicolons commas", 'a,"z\nb"\na;5" x\nb;"1\n2"\nc,d\n');
  await prints("chunkwise sort --delimiter=-- dashes dashes", "a---a---b--b--");
  await prints(
    "chunkwise sort --delimiter=-- controls",
    "\0--\0\x01--\0\x02--\x01--\x01\0--\x01\x01--\x01\x02--\x02--x--",
  );
});

test("plain text is not written under the name of a compressed file", async () => {
  const { fails, prints } = commandIn(folderWith({ text: "b\na\n" }));
  await fails("chunkwise sort -o out.xz text", /ends in \.xz .*Choose a plain name/);
  await fails("chunkwise split -l 1 --output 'part{}.gz' text", /parts are not compressed/);
  await prints("chunkwise sort -o hosts.com.br text; ls", "hosts.com.br\ntext\n");
});
