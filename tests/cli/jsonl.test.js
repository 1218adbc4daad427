// chunkwise jsonl.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { compact, MemberPicker } from "#src/cli/jsonl/json_text";
import { commandIn, folderWith } from "./command.js";
import { random } from "../support/random.js";

const ID = "12345678901234567890";
const records = `{"id":${ID},"n":1.50,"s":"a \\" b"}\n{"s":[1e400,{"id":2}],"id":-0}\n`;
const table = '{"id":"007","name":"Zoë; \\"Z\\""}\n';
const array =
  `[\n  { "id": ${ID}, "n": 1.50,\n "s": "a \\" b" },\n  {"s": [ 1e400, {"id": 2} ], "id": -0}\n]\n`;
const files = {
  array,
  oneLine: array.replaceAll("\n", ""),
  lines: `\ufeff\r\n${records.replaceAll(",", ", ").replaceAll("\n", "\r\n")}`,
  document: `{\n"a.b": 1,\n"log": { "x.y": ${array} } }`,
  table: 'id;name\r\n007;"Zoë; ""Z"""\r\n',
  wide: Buffer.from('\ufeffid\tname\n007\t"Zoë; ""Z"""', "utf16le"),
  packed: gzipSync(array),
  empty: "",
  latin: Buffer.from("id,name\n1,Zo\xeb\n", "latin1"),
  broken: '{"a":1}\n{"a":\n{"a":3}\n',
};
const { prints, fails, notes } = commandIn(folderWith(files));
const piped = (text, flags = "") => `printf '${text}' | chunkwise jsonl ${flags}`;

test("the format of each input is told by its content, and numbers keep their digits", async () => {
  await prints(
    "chunkwise jsonl array oneLine lines packed empty table wide",
    records.repeat(4) + table.repeat(2),
  );
  await prints("cat packed | chunkwise jsonl; gzip <table | chunkwise jsonl", records + table);
  await prints(piped("[1, 2]\\n[3]\\n"), "[1,2]\n[3]\n");
});

test("a pipe that brings a byte at a time is told apart as well", async () => {
  const slowly = (text) => `for c in ${text}; do printf "$c"; sleep 0.05; done | chunkwise jsonl`;
  await prints(slowly("'' '' '' '' [ 1 ] '\\n' [ 2 ]"), "[1]\n[2]\n");
});

test("--path leads to an array", async () => {
  await prints("chunkwise jsonl --path 'log.x\\.y' document", records);
  await fails(
    "chunkwise jsonl document",
    /keys "a\.b", "log"\. Give the keys that lead to the array as --path/,
  );
  await fails("chunkwise jsonl --path logs document", /no key "logs"/);
});

test("--pick gives members in its own order, with their digits", async () => {
  await prints(
    "chunkwise jsonl --pick n,id lines array",
    `{"n":1.50,"id":${ID}}\n{"id":-0}\n`.repeat(2),
  );
  await prints(piped('a,"b,c",d\\n1,2,3', "--pick 'd,b\\,c'"), '{"d":"3","b,c":"2"}\n');
  await prints(piped("a,b,c\\n1,2,3", "--pick c --pick a"), '{"c":"3","a":"1"}\n');
  await notes("chunkwise jsonl --pick ID array", "{}\n{}\n", /No record has a member "ID"/);
  await fails("chunkwise jsonl --pick ID table", /"id", "name".*Correct --pick/);
});

test("editing JSON as text agrees with editing its value", () => {
  const { int, pick } = random(3);
  const text = () => Array.from({ length: int(0, 3) }, () => pick([...'ab"\\ ,{}[]:\n'])).join("");
  const several = (make) => Array.from({ length: int(0, 4) }, make);
  const object = (depth) => Object.fromEntries(several(() => [text(), value(depth + 1)]));
  const value = (depth) =>
    pick([
      text,
      () => int(-9, 9),
      () => null,
      ...depth < 3 ? [object, () => several(() => value(3))] : [],
    ])(depth);
  const names = ["b", "a", '"', "\\", ""];
  for (let i = 0; i < 5000; i++) {
    const record = object(0);
    const json = compact(` ${JSON.stringify(record, null, "\t")}\r`);
    assert.equal(json, JSON.stringify(record));
    const kept = names.filter((name) => name in record).map((name) => [name, record[name]]);
    assert.equal(new MemberPicker(names).pick(json), JSON.stringify(Object.fromEntries(kept)));
  }
});

test("columns keep their order, also those named by a number", async () => {
  await prints(
    piped("x,2025,x,2024,__proto__\\na,b,c,d,e", "--from csv"),
    '{"x":"a","2025":"b","x_2":"c","2024":"d","__proto__":"e"}\n',
  );
});

test("columns keep their order beside unnamed ones, and after a line of spaces", async () => {
  const csv = (text, flags = "") => piped(text, `--from csv ${flags}`);
  await prints(csv("a,1,\\n1,2,\\n"), '{"a":"1","1":"2"}\n');
  await prints(csv("a,1\\n1,2,,\\n"), '{"a":"1","1":"2"}\n');
  await prints(csv(" \\na,1\\n1,2\\n"), '{"a":"1","1":"2"}\n');
  await prints(csv("a,1,\\n1,2,\\n", "--pick a,1"), '{"a":"1","1":"2"}\n');
  await prints(
    csv("b,,1,1,\\nv,w,x,y,\\nv,w,x,y,z\\n"),
    '{"b":"v","":"w","1":"x","1_2":"y"}\n{"b":"v","":"w","1":"x","1_2":"y","_2":"z"}\n',
  );
});

test("JSON Lines that end in a lone CR get an error that says so", async () => {
  for (const flags of ["", "--max-record-bytes 12"]) {
    await fails(piped('{"a":1}\\r{"a":2}\\r', flags), /only a CR between them.*tr '/);
  }
});

test("a header that comes in two pieces loses no column", async () => {
  await prints(
    "{ printf 'a\\nb\\nx,2025,20'; sleep 1; printf '24\\n1,2,3\\n'; } | chunkwise jsonl --skip 2",
    '{"x":"1","2025":"2","2024":"3"}\n',
  );
});

test("a header after megabytes of title loses no column", async () => {
  const input = "{ seq 300000; echo x,2024; echo 1,2; }";
  await prints(`${input} | chunkwise jsonl --skip 300000`, '{"2024":"2","x":"1"}\n');
});

test("a guess that may be wrong is never silent", async () => {
  await notes(piped("boot\\nready\\n"), '{"boot":"ready"}\n', /one column "boot".*--from csv/);
  await notes(piped("1,Ada\\n2,Bob\\n"), '{"1":"2","Ada":"Bob"}\n', /--no-header/);
  await notes(piped('{"items":[1,2]}'), '{"items":[1,2]}\n', /one record.*--path/);
  await notes(piped("a, b\\n1, 2"), '{"a":"1"," b":" 2"}\n', /--trim/);
  await prints(piped("a, b\\n1, 2", "--trim"), '{"a":"1","b":"2"}\n');
  await fails(piped('// saved\\n[{"a":1}]'), /not JSON: it begins with "\/"/);
  await fails(piped('"name"\\n"Ada"\\n'), /--from csv or --from jsonl/);
  await fails(piped("[id],[name]\\n1,2\\n", "--skip-bad 2>&1 | tail -n 1 >&2; exit 2"), /--from/);
  await prints(piped("[id],[name]\\n1,2\\n", "--from csv"), '{"[id]":"1","[name]":"2"}\n');
});

test("the flags that errors of CSV advise exist", async () => {
  await fails(piped("Orders\\nid,n\\n1,2\\n"), /--skip/);
  await prints(piped("Orders\\nid,n\\n1,2\\n", "--skip 1"), '{"id":"1","n":"2"}\n');
  await prints(piped('1,"a\\n', "--no-header --quote ''"), '["1","\\"a"]\n');
  await prints(
    piped('a|b\\n1|"x\\\\"y"', "--escape '\\' --separator '|'"),
    '{"a":"1","b":"x\\"y"}\n',
  );
});

test("text that is not UTF-8 is an error, since JSON cannot hold it", async () => {
  await fails("chunkwise jsonl latin", /line 2.*--encoding/);
  await prints("chunkwise jsonl --encoding latin1 latin", '{"id":"1","name":"Zoë"}\n');
});

test("a bad record ends it, or with --skip-bad is reported", async () => {
  await fails("chunkwise jsonl broken", /broken: .*line 2/, '{"a":1}\n');
  await notes(
    "chunkwise jsonl --skip-bad broken",
    '{"a":1}\n{"a":3}\n',
    /line 2.*\n.*Skipped 1 of 3/,
  );
  await notes(piped('cut":1}\\n{"a":1}', "--skip-bad"), '{"a":1}\n', /line 1/);
  await notes(piped("a,b\\n1\\n2,3", "--skip-bad"), '{"a":"2","b":"3"}\n', /line 2/);
  await notes(
    piped('[1,"long text",2]', "--max-record-bytes 5 --oversize skip"),
    "1\n2\n",
    /Skipped 1 of 3/,
  );
});

test("-o replaces a file only after success", async () => {
  const { prints, fails } = commandIn(folderWith({ array, broken: files.broken }));
  await fails("chunkwise jsonl -o array broken", /line 2/);
  await prints("chunkwise jsonl -o array array; ls -A; cat array", `array\nbroken\n${records}`);
});

test("flags that do not fit together are refused", async () => {
  await fails("chunkwise jsonl --from csv --path a table", /--path does not apply to CSV/);
  await fails("chunkwise jsonl --delimiter ';' table", /--separator/);
  await fails("chunkwise jsonl --quote ab table", /--quote must/);
});

test("a row that is wider than a title is answered with the flag that skips it", async () => {
  const { fails } = commandIn(folderWith({ report: "Report,2024\nid,name,age\n1,a,3\n" }));
  await fails("chunkwise jsonl report", /It has 3 fields, not 2\..*pass their number as --skip/);
});

test("short rows under a very long name are printed in a small heap", async () => {
  const name = "a".repeat(50_000);
  const { prints } = commandIn(folderWith({ table: `${name},b\n${"1,2\n".repeat(5000)}` }));
  const line = `{"${name}":"1","b":"2"}\n`;
  await prints("chunkwise jsonl table | wc -c", `${5000 * line.length}\n`, {
    env: { NODE_OPTIONS: "--max-old-space-size=64" },
  });
});
