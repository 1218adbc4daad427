// One separator for each CSV input, with `escape` and `trim`, in every reader.
import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import {
  checkpointAt,
  countLines,
  head,
  LineIndex,
  partition,
  readLines,
  tail,
} from "@chunkwise/core";
import { bytes, drain, watched } from "../support/inputs.js";
import { encode } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";

const lines = (input, options) => readLines(input, options).toArray();
const byteByByte = (data) => Array.from(data, (byte) => Uint8Array.of(byte));

/** Every way of reading these rows gives them back. */
async function assertRows(rows, csv = true) {
  const text = rows.map((row) => `${row}\n`).join("");
  for (const data of [bytes(text), encode(`\ufeff${text}`, "utf-16le")]) {
    assert.deepEqual(await lines(data, { csv }), rows);
    if (data.length < 2000) assert.deepEqual(await lines(byteByByte(data), { csv }), rows);
    assert.equal(await countLines(data, { csv }), rows.length);
    assert.deepEqual(await tail(data, 1, { csv }), rows.slice(-1));
    const index = LineIndex.fromBytes((await LineIndex.build(data, { csv })).toBytes());
    assert.deepEqual(await index.read(data, rows.length - 1, 9), rows.slice(-2));
    const ranges = await partition(data, { csv, parts: 20 });
    for (const input of [data, gzipSync(data)]) {
      const parts = await Promise.all(ranges.map((range) => lines(input, { csv, ...range })));
      assert.deepEqual(parts.flat(), rows);
    }
    const resume = await checkpointAt(data, ranges.at(-1).start);
    assert.deepEqual((await lines(data, { csv, resume })).at(-1), rows.at(-1));
  }
}

const times = (count, row) => Array(count).fill(row);

test("a quote after another format's separator is text", async () => {
  for (const s of ["\t", ";", "|"]) {
    const rows = [`1${s}see "A," p. 2`, `2${s}x`, `3${s}see "B"`];
    await assertRows([`id${s}note`, ...rows]);
    await assertRows(rows);
    await assertRows([`id${s}note`, ...times(9000, `7${s}plain`), ...rows]);
  }
  await assertRows(["id,code", '1,a;"b', '2,c|"d', '3,e\t"f', '4,"g\nh"']);
});

test("a pipe is recognised", async () => {
  await assertRows(["id|note", '1|"up\ndown"']);
  await assertRows(['"id"|"note, long"', '"1"|"a,\n""b"""', '"2"|""']);
});

test("titles and comments do not decide the separator", async () => {
  await assertRows(["Sales, March, final", "", "id;note", '1;"up\ndown"']);
  const comments = Array.from({ length: 50 }, (_, i) => `# made by a${", b".repeat(i % 3)}`);
  await assertRows([...comments, "id\tnote", ...times(40, "1\tx"), '2\t"up\ndown"']);
});

test("a second separator that is about as regular does not cut quoted fields", async () => {
  const tables = [
    [...times(40, "# a, b"), "id\tnote", '1\t"a\nb"'],
    ["Prices, March", "1,5;Berlin", '2,5;"a\nb"'],
    ["10:00:00,123;INFO;up", "10:00:01,456;INFO;a;b", '10:00:02,789;ERROR;"Trace\nline"'],
    ["id\tjson", ...times(9000, '1\t[1,"a",2]'), '9\t"a\nb"'],
    ["id\tnote", ...times(9, "1\ta, b"), '2\tsee "A," p. 2', '3\tsee "B"'],
    ['Pipe 5" long; steel,3,"a\nb"', "x,1,y"],
    ["1,5;x;y", '2,5;say "hi";"a\nb"'],
  ];
  for (const rows of tables) await assertRows(rows);
});

test("a first line such as sep=; names the separator, unless the caller does", async () => {
  await assertRows(["sep=|", "a,b|c", '1,2|"x\ny"', '3,"4|5']);
  await assertRows(['"sep=§"', "a§b", '1§"x\ny"']);
  await assertRows(["sep=|", '1;"x\ny"', '2|"z'], { separator: ";" });
  await assertRows(["a,b", "sep=|", '1,"x\ny"']);
});

test("separators that fit the first rows alike are told apart by a row's quotes", async () => {
  await assertRows([...times(40, "1,5;plain"), '2,5;"up\ndown"', "3,5;x"]);
  await assertRows([...times(20_000, "one column"), 'a\t"up\ndown"', "last"]);
});

test("a row that either of two separators could end is refused, after the rows before it", async () => {
  const rows = [...times(40, "1,5;plain"), '2,5;"a,"b;7" c;"\nd"', "3,5;x"];
  const data = bytes(rows.join("\n"));
  for (const input of [data, byteByByte(data)]) {
    const { items, fault } = await drain(readLines(input, { csv: true }));
    assert.deepEqual([items, fault], [rows.slice(0, 40), { code: "unsupported", offset: 400 }]);
  }
  await assert.rejects(partition(data, { csv: true, parts: 2 }), /",", ";"\. Pass .*separator/);
  await assertRows(rows, { separator: ";" });
});

test("no row of a live stream waits for the separator to be known", async () => {
  for (const row of ["a,b;c\td|e", "one", '1;"up\ndown"', '1\tsee "A," p. 2']) {
    const { stream } = watched([`${row}\n`], { hang: true });
    assert.deepEqual(await head(stream, 1, { csv: true }), [row]);
  }
});

test("an escape keeps a quote, or itself, from counting", async () => {
  await assertRows(['1,"5\\""', '2,"x"'], { escape: "\\" });
  await assertRows(['1,"C:\\\\"', '2,"a\\\\\\"\nb"', '3,"c""\nd\\e"', "4,\\"], { escape: "\\" });
  await assertRows(['1,"5""\n"', '2,"x"'], { escape: '"' });
});

test("with trim, a field is quoted also after spaces and tabs", async () => {
  await assertRows(['1, "up\ndown"', "2, z"], { trim: true });
  await assertRows([' \t"a\nb" , x "c', `2,${" ".repeat(70_000)}"d\ne"`], { trim: true });
  await assertRows(['1, "up', 'down"']);
});

test("a dialect that cannot work is refused", () => {
  const reading = (csv) => () => readLines(bytes(""), { csv });
  assert.throws(reading({ delimiter: ";" }), /Did you mean `csv\.separator`/);
  assert.throws(reading({ seperator: ";" }), /Did you mean `separator`/);
  assert.throws(reading({ escape: "\\\\" }), /`csv\.escape` must be one character/);
  assert.throws(reading({ escape: "," }), RangeError);
  assert.throws(reading({ trim: "yes" }), TypeError);
});

test("tables end their rows where csv-parse does", () =>
  forSeeds(300, async (rng) => {
    const [separator, escape] = [rng.pick([...",;\t|"]), rng.pick(['"', "\\"])];
    const trim = rng.chance(0.4);
    const field = () => {
      const text = Array.from({ length: rng.int(0, 5) }, () => rng.pick([...'ab ,;|"\n\\'])).join(
        "",
      );
      if (!/["\n]/.test(text) && !text.includes(separator)) return text;
      const escaped = text.replaceAll(escape === '"' ? /"/g : /["\\]/g, `${escape}$&`);
      return `${trim ? " " : ""}"${escaped}"`;
    };
    const rows = times(rng.int(1, 50)).map(() => [field(), field(), field()].join(separator));
    const text = [["a", "b", "c"].join(separator), ...rows, ""].join("\n");
    const expected = parse(text, { delimiter: separator, escape, trim });
    const got = await lines(bytes(text), { csv: { escape, trim } });
    assert.deepEqual([got.length, got.slice(1)], [expected.length, rows]);
  }));
