// The command, where no GNU tool says what is right.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { COMMON_FLAGS } from "#src/cli/common_flags";
import { root } from "../../scripts/runtimes.js";
import { commandIn, folderWith, until } from "./command.js";
import { serveObject, withServer } from "../support/scripted_server.js";

const numbers = Array.from({ length: 200_000 }, (_, i) => `line ${i + 1}\n`);
const rows = Array.from({ length: 40_000 }, (_, i) => `${i},"up\ndown"\r\n`);
const folder = folderWith({
  abc: "a\nb\nc",
  numbers: numbers.join(""),
  "numbers.gz": gzipSync(numbers.join("")),
  "cut.gz": gzipSync(numbers.join("")).subarray(0, 1000),
  "rows.csv": `${rows.join("")}last,"row"`,
  wide: Buffer.from("\ufeffé\r\n✊\r\n", "utf16le"),
  latin: Buffer.from("ok\ncaf\xe9 \x80\nend\n", "latin1"),
  mac: "a\rb\rc\r",
  tabs: "one\tl\ntwo\nstill $& two\tl\n",
  quote: 'a,"b\n',
  xz: readFileSync(`${root}tests/fixtures/compressed/lines.txt.xz`),
  "folder/file": "",
});
const { sh, spawn, prints } = commandIn(folder);

test("--version is that of the package", async () => {
  for (const file of ["package.json", "deno.json"]) {
    await prints("chunkwise --version", `${JSON.parse(readFileSync(root + file)).version}\n`);
  }
});

test("each help fits one screen, and lists every flag of its command", async () => {
  const general = (await sh("chunkwise --help")).stdout;
  const names = readdirSync(`${root}src/cli/commands`).map((file) => file.replace(".ts", ""));
  const helps = [[general, COMMON_FLAGS]];
  for (const name of names) {
    const { status, stdout } = await sh(`chunkwise ${name} --help`);
    assert.equal(status, 0);
    assert.match(general, new RegExp(` ${name}  `));
    assert.match(
      stdout,
      new RegExp(`^Usage: chunkwise ${name} [^]*^Examples:\\n  chunkwise `, "m"),
    );
    helps.push([stdout, (await import(`#src/cli/commands/${name}`)).command.flags]);
  }
  for (const [help, flags] of helps) {
    const rows = help.trimEnd().split("\n");
    assert.ok(rows.length <= 24 && rows.every((row) => row.length <= 80), help);
    const words = help.split(/[\s,=]+/);
    assert.deepEqual(Object.keys(flags).filter((key) => !words.includes(key.split(" ")[0])), []);
  }
});

test("count prints just the number, and counts a last line that has no end", async () => {
  await prints("chunkwise count abc; chunkwise count --workers 2 <numbers", "3\n200000\n");
});

test("gzip, UTF-16 and code pages come out as UTF-8", async () => {
  await prints(
    "chunkwise tail -n 1 numbers.gz; cat numbers.gz | chunkwise count",
    "line 200000\n200000\n",
  );
  await prints("chunkwise tac wide; chunkwise tail -n 1 wide", "✊\r\né\r\n✊\r\n");
  await prints("chunkwise find --encoding windows-1252 É -i latin", "café €\n");
  await prints("chunkwise tail -n 2 --invalid=replace latin", "caf\ufffd \ufffd\nend\n");
});

test("a fault in a line that is not printed is no error for head and tail", async () => {
  const strict = "-n 1 --invalid error latin";
  await prints(`chunkwise head ${strict}; chunkwise tail ${strict}`, "ok\nend\n");
});

test("-c counts the unpacked bytes, in their own encoding", async () => {
  await prints("chunkwise head -c 9 numbers.gz; chunkwise tail -c 4 numbers.gz", "line 1\nli000\n");
  await prints("chunkwise tail -c 4 wide; chunkwise head -c 4 mac", "\r\0\n\0a\rb\r");
});

test("--oversize skips or truncates a long line", async () => {
  const uses = ["head", "tail", "tac", "find -v z", "sort -r"];
  const script = (what) =>
    uses.map((use) => `chunkwise ${use} --max-record-bytes 3 --oversize ${what} latin`).join("\n");
  await prints(script("skip"), "ok\nend\nok\nend\nend\nok\nok\nend\nok\nend\n");
  await prints(
    script("truncate"),
    "ok\ncaf\nend\nok\ncaf\nend\nend\ncaf\nok\nok\ncaf\nend\nok\nend\ncaf\n",
  );
});

test("find says once that a term beyond ASCII may need --encoding", async () => {
  for (const script of ["chunkwise find café latin latin", "gzip <latin | chunkwise find café"]) {
    const { status, stdout, stderr } = await sh(script);
    assert.deepEqual([status, stdout], [1, ""]);
    assert.match(stderr, /^chunkwise: .*not UTF-8.*--encoding.*\n$/);
  }
  await prints("chunkwise find -c caf latin; chunkwise find é wide", "1\né\r\n");
  await prints("yes é✊ | head -n 300000 | chunkwise find -c ✊", "300000\n");
});

test("a delimiter has escapes, and is otherwise text", async () => {
  await prints("chunkwise tac --delimiter '\\tl\\n' tabs", "two\nstill $& two\tl\none\tl\n");
  await prints(
    "chunkwise head -n 1 --delimiter '\\x24\\046\\u0020' tabs",
    "one\tl\ntwo\nstill $& ",
  );
  await prints("chunkwise find --delimiter '\\tl\\n' $'o\\nst' tabs", "two\nstill $& two\tl\n");
});

test("lines that end in CR alone get a note that names the flag", async () => {
  for (const script of ["chunkwise count mac", "gzip <mac | chunkwise count"]) {
    const { status, stdout, stderr } = await sh(script);
    assert.deepEqual([status, stdout], [0, "1\n"]);
    assert.match(stderr, /^chunkwise: .*--delimiter '\\r'\.\n$/);
  }
  await prints("chunkwise count --delimiter '\\r' mac", "3\n");
});

test("--csv keeps quoted line ends in their rows, in every command", async () => {
  await prints("chunkwise count --csv rows.csv", "40001\n");
  await prints("chunkwise head --csv -n 1 rows.csv", rows[0]);
  await prints("chunkwise tail --csv -n 2 rows.csv", `${rows.at(-1)}last,"row"`);
  await prints("chunkwise find --csv -n 39999, rows.csv", `40000:${rows.at(-1)}`);
  await prints("cat rows.csv | chunkwise tac --csv", `last,"row"\n${rows.toReversed().join("")}`);
});

test("tac leaves no temporary file: after success, a fault, a closed pipe or a kill", async () => {
  const env = { TMPDIR: folderWith() };
  await prints("chunkwise tac numbers.gz", numbers.toReversed().join(""), { env });
  await prints("cat numbers.gz | chunkwise tac | head -n 1", "line 200000\n", { env });
  assert.equal((await sh("chunkwise tac cut.gz", { env })).status, 2);
  const { child, done } = spawn(["tac"], { env });
  await new Promise((resolve) => child.stdin.write(numbers.join(""), resolve));
  child.kill("SIGKILL");
  await done;
  assert.deepEqual(readdirSync(env.TMPDIR), []);
});

test("a reader that pauses stops the reading, and then gets everything", async () => {
  const { child, done } = spawn(["find", "line"]);
  child.stdout.pause();
  const text = numbers.join("").repeat(8);
  let taken = false;
  child.stdin.end(text, () => taken = true);
  await until(() => child.stdout.readableLength > 0);
  await sleep(2000);
  assert.equal(taken, false);
  child.stdout.resume();
  assert.ok((await done).stdout === text);
});

test("URLs are read with and without ranges, and labelled without their secrets", async () => {
  const text = `\ufeff${numbers.join("")}`;
  const script = (request) =>
    request.path.startsWith("/ranges") ? serveObject(request, text) : { body: text };
  await withServer(script, async ({ url, requests }) => {
    await prints(`chunkwise tail -n 1 ${url}/ranges`, "line 200000\n");
    assert.ok(requests.reduce((sum, { sent }) => sum + sent, 0) < text.length / 4);
    const secret = url.replace("//", "//ada:hunter2@");
    for (const path of ["/ranges", "/whole"]) {
      const operand = `'${secret}${path}?token=hunter2#hunter2'`;
      await prints(
        `chunkwise tac ${operand}`,
        `${numbers.slice(1).reverse().join("")}\ufeffline 1\n`,
      );
      await prints(`chunkwise tail -n 200000 ${operand}`, text);
      await prints(`chunkwise tail -c 4 ${operand}`, "000\n");
      await prints(
        `chunkwise head -n 1 ${operand} abc`,
        `==> ${url}${path} <==\n\ufeffline 1\n\n==> abc <==\na\n`,
      );
      await prints(`chunkwise find 'e 200000' abc ${operand}`, `${url}${path}:line 200000\n`);
    }
  });
});

test("errors of URLs show no secret, and name only flags", async () => {
  let text = numbers.join("");
  function script(request) {
    if (request.path.startsWith("/gone")) return { status: 403 };
    if (request.path.startsWith("/busy")) return { status: 503, headers: { "retry-after": "0" } };
    text += "more\n";
    return serveObject(request, text, { headers: { etag: `"${text.length}"` } });
  }
  await withServer(script, async ({ url }) => {
    const secret = url.replace("//", "//ada:hunter2@");
    const operands = ["gone", "busy", "live"].map((path) => `'${secret}/${path}?hunter2'`);
    const { status, stderr } = await sh(
      `chunkwise tail -n 99999 ${
        operands.join(" ")
      } '${secret}:x/?hunter2' 's3://a:hunter2@b/c?hunter2'`,
    );
    assert.equal(status, 2);
    assert.match(stderr, /^.*403.*\n.*503.*\n.*--append-only\.\n.*whole URL.*\n.*must begin.*\n$/);
    assert.doesNotMatch(stderr, /hunter2|`/);
    assert.doesNotMatch((await sh(`chunkwise ${operands[0]}`)).stderr, /hunter2/);
    assert.equal((await sh(`chunkwise tail -n 99999 --append-only ${operands[2]}`)).status, 0);
  });
});

for (
  const [args, message, stdout = ""] of [
    ["", /A command is missing/],
    ["constructor", /"constructor" is not a command/],
    ["head -z abc", /head has no flag "-z"\. Pass --delimiter/],
    ["head -c 1X abc", /-c must be a whole number/],
    ["sort -rk2 abc", /sort has no flag "-k"/],
    ["tail --pid=1 abc", /tail has no flag "--pid"/],
    ["head --n 5 abc", /no flag "--n"/],
    ["head -f abc", /head has no flag "-f"/],
    ["head abc -n", /-n needs a value/],
    ["tail -n 1.5 abc", /-n must be a whole number, .* not "1.5"/],
    ["count --csv=no abc", /--csv takes no value/],
    ["count --workers 0 abc", /--workers must be/],
    ["count --invalid skip abc", /--invalid must be error or replace/],
    ["count --encoding klingon abc abc", /--encoding "klingon" is not known/],
    ["count --encoding iso-2022-jp abc", /is unsupported\. Convert it/],
    ["count --delimiter '' abc", /--delimiter must not be empty/],
    ["count --delimiter '\\d' abc", /--delimiter has no escape \\d/],
    ["count --delimiter '\\xe9' abc", /--delimiter has no escape \\xe9/],
    ["count --delimiter '\\ud800' abc", /--delimiter must not hold half/],
    ["count --csv --delimiter '\"' abc", /With --csv, --delimiter/],
    ["count --csv quote", /leave out --csv/],
    ["count xz", /compressed with xz\. Unpack or convert it first, and pipe it in/],
    ["count folder", /folder: Is a directory/],
    ["count <folder", /standard input: Is a directory/],
    ["count $'no\\nsuch'", /no\\x0asuch: No such file/],
    ["find", /needs a TERM/],
    ["find -vo abc", /no flag "-o"\. Put -- before a TERM/],
    ["find -EF a abc", /-E or -F, not both/],
    ["find -E '(' abc", /"\(" is not a JavaScript pattern/],
    ["find -E '[[:digit:]]' abc", /\\d, .* in place of \[\[:digit:/],
    ["find -f missing abc", /missing: No such file/],
    ["find --color=red a abc", /--color must be auto, always or never/],
    ["find -A -1 a abc", /-A must be/],
    ["head --invalid error latin", /latin: .*0xE9.*--encoding.*--invalid replace/, "ok\n"],
    ["tail --encoding utf-8 latin", /--encoding/, "ok\n"],
    ["tac --invalid=error latin", /--encoding/, "end\n"],
    ["head --max-record-bytes 3 numbers", /raise --max-record-bytes, or pass --oversize skip/],
    ["head -n 1 missing abc", /missing: No such file/, "==> abc <==\na\n"],
    ["tail -f numbers.gz", /-f follows only plain files/],
    ["tail -f <(cat abc)", /-f follows only plain files/],
    ["split abc", /exactly one of --lines, --bytes, --pattern and -b/],
    ["split -l 1 abc part_", /pass --output "part_\{\}"/],
    ["split -b 1 --header abc", /takes no --header/],
    ["split --bytes 1X abc", /--bytes must be a size/],
    ["split --pattern '(' abc", /--pattern must be/],
    ["split --lines 1 --output part abc", /--output must be a path with one \{\}/],
    ["split --lines 1 --output 'no/{}' abc", /Cannot write no\/00000: No such.*--output/],
    ...existsSync("/dev/full") ? [["tac numbers >/dev/full", /standard output: No space/]] : [],
  ]
) {
  test(`chunkwise ${args} is an error of one line`, async () => {
    const result = await sh(`chunkwise ${args}`);
    assert.deepEqual([result.status, result.stdout], [2, stdout]);
    assert.match(result.stderr, /^chunkwise: [^`\n]+\n$/);
    assert.match(result.stderr, message);
  });
}

/** Runs a script in a folder of its own, and gives the files that it printed the names of. */
async function partsOf(files, script) {
  const cwd = folderWith(files);
  const { status, stdout, stderr } = await commandIn(cwd).sh(script);
  assert.deepEqual([status, stderr], [0, ""]);
  const names = stdout.split("\n").slice(0, -1);
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(cwd, name), "utf8")]));
}

test("split cuts by lines, beside each file, and unpacks gzip", async () => {
  const files = { "a.log": "1\n2\r3\n4", "b.txt.gz": gzipSync("5\n") };
  assert.deepEqual(await partsOf(files, "chunkwise split --lines 2 a.log b.txt.gz"), {
    "a.00000.log": "1\n2\r3\n",
    "a.00001.log": "4",
    "b.00000.txt": "5\n",
  });
});

test("the names of parts lose the endings of compression", async () => {
  const zstd = readFileSync(`${root}tests/fixtures/compressed/lines.txt.zst`);
  const files = { "a.log.zst": zstd, "b.log.zstd": zstd, "c.log.zst.gz": gzipSync(zstd) };
  assert.deepEqual(Object.keys(await partsOf(files, "chunkwise split -b 1G *")), [
    "a.00000.log",
    "b.00000.log",
    "c.00000.log",
  ]);
});

test("split numbers the parts of several inputs through, in a name that stays text", async () => {
  const script = "printf 'x\\n' | chunkwise split --bytes 4 --output '$&%d{}$1' a -";
  assert.deepEqual(await partsOf({ a: "1\n2\n3\n" }, script), {
    "$&%d00000$1": "1\n2\n",
    "$&%d00001$1": "3\n",
    "$&%d00002$1": "x\n",
  });
});

test("split cuts at a pattern, also with CRLF, and repeats a header", async () => {
  const files = { a: 'id\r\n1\r\n"x\n2"\r\n2\r\n' };
  assert.deepEqual(await partsOf(files, "chunkwise split --csv --header --pattern '^\\d$' <a"), {
    "part.00000": 'id\r\n1\r\n"x\n2"\r\n',
    "part.00001": "id\r\n2\r\n",
  });
});

test("split overwrites nothing, and leaves no parts when it fails", async () => {
  const cwd = folderWith({ a: "1\n2\n", "a.00001": "mine" });
  for (const how of ["--lines 1", "-b 2"]) {
    await commandIn(cwd).fails(`chunkwise split ${how} a`, /a\.00001: It exists already.*--output/);
  }
  assert.deepEqual(readdirSync(cwd).sort(), ["a", "a.00001"]);
  assert.equal(readFileSync(join(cwd, "a.00001"), "utf8"), "mine");
});

test("tail of a pipe prints no BOM before a later line, also with replaced text", async () => {
  const input = String.raw`printf '\357\273\277h\n\377\377\377\nb\n'`;
  const last = "\ufffd\ufffd\ufffd\nb\n";
  await prints(`${input} | chunkwise tail -n 2 --invalid replace`, last);
  await prints(`${input} | chunkwise tail -n 3 --invalid replace`, `\ufeffh\n${last}`);
});
