import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { checkpointAt } from "@chunkwise/core";
import { readCsv } from "@chunkwise/core/csv";
import { bytes, forever, hex, watched } from "../support/inputs.js";
import { encode } from "../support/oracle.js";
import { eventsOf } from "../support/values.js";

const byteByByte = (data) => Array.from(data, (byte) => Uint8Array.of(byte));
const events = (input, options) => eventsOf((o) => readCsv(bytes(input), o), options);

/** The rows, which must be the same from one chunk and from one byte at a time. */
async function rows(text, options) {
  const whole = await readCsv(bytes(text), options).toArray();
  assert.deepEqual(await readCsv(byteByByte(bytes(text)), options).toArray(), whole);
  return whole;
}

test("a file gives the same rows however it was saved", async () => {
  const clean = [{ id: "007", name: "Zoë, J." }, { id: "8", name: '5" nail' }];
  const semicolons = 'id;name\r\n007;Zoë, J.\r\n8;"5"" nail"\r\n';
  const files = [
    'id,name\n007,"Zoë, J."\n8,5" nail',
    `\ufeff${semicolons}`,
    encode(`\ufeff${semicolons.replaceAll(";", "\t")}`, "utf-16le"),
    encode(semicolons, "utf-16be"),
    `sep=:\n${semicolons.replaceAll(";", ":")}`,
    `\r\n;\r\n${semicolons.replaceAll("\r\n", "\r\n;\r\n\r\n")}"";""`,
    semicolons.replaceAll("\r\n", ";;\r"),
    semicolons.replaceAll("\r\n", ";\n").replace("name;", "name"),
    semicolons.replace("name", "name;"),
    '"id"|"name"\n"007"|"Zoë, J."\n"8"|"5"" nail"\n',
  ];
  for (const file of files) assert.deepEqual(await rows(file), clean, `${file}`);
  assert.deepEqual(await rows(encode(semicolons, "latin1"), { encoding: "windows-1252" }), clean);
});

test("a title is an error that names skip, also with onError, and skip passes it", async () => {
  for (const title of ["Sales 2026", "Sales 2026;;", "Sales, March", "Sales;\n;"]) {
    const text = `${title}\na;b\n1;2\n`;
    await assert.rejects(rows(text, { onError() {} }), {
      code: "invalid_csv",
      line: 1,
      message: /`skip`/,
    });
    assert.deepEqual(await rows(text, { skip: 1 }), [{ a: "1", b: "2" }]);
  }
  await assert.rejects(rows("Exported,today\na,b,c\n"), /`skip`/);
  assert.deepEqual(await events('sep=;\n"An open quote\na;b\n1;2\n', { skip: 2 }), [{
    value: { a: "1", b: "2" },
    line: 4,
  }]);
  assert.deepEqual(await rows("a\nb\n", { skip: 9 }), []);
});

test("a title may be padded, indented, long, a comment, or above a blank or bad row", async () => {
  const table = "id,name,total\r\n1,Ada,5\r\n";
  const files = [
    `Sales report,,\r\nQ1 2026,,\r\n${table}`,
    `Sales report,,\r\nQ1 2026,,\r\n${table}`.replaceAll(",", ";"),
    `,Sales report,\r\n${table}`,
    `Sales report,,\r\n,,\r\n${table}`,
    encode("Report;;\nStraße;b;c\n1;2;3\n", "latin1"),
    "# A few comments\n# on this file\na;b\n# and more\n1;3\n",
    "# Made by us, today\n# Free, as ever\na,b\n1,3\n",
  ];
  for (const file of files) {
    for (const blank of ["skip", "keep"]) {
      await assert.rejects(rows(file, { blank, onError() {} }), { line: 1, message: /`skip`/ });
    }
  }
  assert.deepEqual(await rows(",value\n0,1\n"), [{ "": "0", value: "1" }]);
  assert.deepEqual(await rows("name,\nAda,\nBob,\n"), [{ name: "Ada" }, { name: "Bob" }]);
  assert.deepEqual(await rows("# of items\n5\n"), [{ "# of items": "5" }]);
});

test("a table below what began as one column is refused, wherever the range starts", async () => {
  for (const text of ["Sales\nQ1\nname;total\nAda;5\nEnd\n", "Sales\nQ1\na;b\n\n# c\n1;2\nEnd\n"]) {
    for (const { index: start } of text.matchAll(/^./gm)) {
      await assert.rejects(rows(text, { start, onError() {} }), /`skip`.*`separator`/);
    }
  }
  await assert.rejects(rows("x\n1;2\n3;4\n", { header: false }), /`skip`.*`separator`/);
  assert.equal((await rows(`tags\nx\na;b\n${"y\n".repeat(10)}c;d\ne;f\n`)).length, 14);
});

test("a comma between digits, beside a semicolon or a tab, is a decimal comma", async () => {
  for (const separator of ";\t") {
    const text = "1,5;-2,5\n1.003,5;4,5 €\n".replaceAll(";", separator);
    assert.deepEqual(await rows(text, { header: false }), [["1,5", "-2,5"], ["1.003,5", "4,5 €"]]);
  }
  assert.deepEqual(await rows("Länge, m;Breite, m\n1,5;2,5\n"), [{
    "Länge, m": "1,5",
    "Breite, m": "2,5",
  }]);
  for (const text of ["a,b;1,5\nc,d;2,5\n", "1,2|3,4\n"]) {
    await assert.rejects(rows(text, { header: false }), { code: "unsupported" });
  }
  assert.deepEqual(await rows("id,list,n\n1,2;3,4\n"), [{ id: "1", list: "2;3", n: "4" }]);
});

test("columns choose between separators that are close", async () => {
  const named = (text, ...columns) => rows(text, { header: false, columns });
  assert.deepEqual(await named("a,b;c,d\n", "x", "y"), [{ x: "a,b", y: "c,d" }]);
  assert.deepEqual(await named("1,5;2,5\n", "x", "y", "z"), [{ x: "1", y: "5;2", z: "5" }]);
  assert.deepEqual(await named("1,5;2;\n", "x", "y"), [{ x: "1,5", y: "2" }]);
});

test("a bad or blank first row costs no good one", async () => {
  const named = { header: false, columns: ["a", "b"] };
  const good = [{ a: "1", b: "2" }, { a: "3", b: "4" }];
  const cases = [
    ["a,b\n0\n1,2,\n3,4,\n", {}, ["invalid_csv"]],
    ['a,b\n"0"x,0\n0,0,0,0\n1,2,\n3,4,\n', {}, ["invalid_csv", "invalid_csv"]],
    [`a,b\n${"0".repeat(99)}\n1,2,\n3,4,\n`, { maxRecordBytes: 20 }, ["record_too_large"]],
    ["a,b\n\n1,2,\n3,4,\n", { blank: "keep" }, [{ a: "", b: "" }]],
    ["  \n1,2,\n3,4,\n", named, []],
    ["oops\n1;2\n3;4\n", named, ["invalid_csv"]],
  ];
  for (const [text, options, first] of cases) {
    for (const input of [text, byteByByte(bytes(text))]) {
      const got = (await events(input, options)).map(({ code, value }) => code ?? value);
      assert.deepEqual(got, [...first, ...good], text);
    }
    assert.deepEqual(await rows(text, { ...options, start: text.indexOf("3") }), [good[1]]);
  }
  const three = { header: false, columns: ["a", "b", "c"], onError() {} };
  assert.deepEqual(await rows("no, bad\n1;2;3\n", three), [{ a: "1", b: "2", c: "3" }]);
});

test("a bad row of several lines says so, and points to a quote", async () => {
  const text = 'a,b,c\n1,"abc,x\n2,b,é\n3,d,5"\n4,e,f\n';
  await assert.rejects(
    rows(text),
    /not 3\. A quote may be missing: as it is, the row has 3 lines\.$/,
  );
  await assert.rejects(rows(encode(text, "latin1")), /quote may be missing.* 3 lines/);
  for (const input of [bytes(text), byteByByte(bytes(text))]) {
    await assert.rejects(readCsv(input, { maxRecordBytes: 12 }).toArray(), {
      code: "record_too_large",
      message: /quote may be missing.* at least 2 lines/,
      text: '1,"abc,x\n2,b',
    });
  }
});

test("two lines of title do not make a table one column", async () => {
  for (const table of ["a;b;c\n1;2;3\n", "a\tb\n1\t2\n3\t4\n", "a,b\n1,2\n"]) {
    await assert.rejects(rows(`Sales\nMarch\n${table}`), {
      code: "invalid_csv",
      message: /`skip`/,
    });
  }
  const column = 'note\nplain\nup; down\nleft; right\n"a;b;c"\n"d;e;f"\n';
  assert.equal((await rows(column)).length, 5);
  assert.equal((await rows("note\nx\na;b;c\nd;e;f\n", { separator: "," })).length, 3);
});

test("a bad first row does not decide the separator", async () => {
  assert.deepEqual(await events("a;b\nbad, row\n1;2\n"), [{ code: "invalid_csv", line: 2 }, {
    value: { a: "1", b: "2" },
    line: 3,
  }]);
});

test("a line of spaces is blank in a table, and a value in one column", async () => {
  assert.deepEqual(await rows(" \na,b\n \n1,2\n \t\n"), [{ a: "1", b: "2" }]);
  assert.deepEqual(await rows("a\n \n"), [{ a: " " }]);
});

test("names: repeated, empty, __proto__, given and picked", async () => {
  const [row] = await rows(",a,a,a_2,__proto__,,a\n0,1,2,3,4,5,6\n");
  assert.deepEqual(Object.keys(row), ["", "a", "a_3", "a_2", "__proto__", "_2", "a_4"]);
  assert.deepEqual(Object.values(row), [..."0123456"]);
  assert.deepEqual(await rows("a,b,\n1,2,\n3,4,5\n"), [{ a: "1", b: "2" }, {
    a: "3",
    b: "4",
    "": "5",
  }]);
  assert.deepEqual(await rows("a,b\n1,2\n", { columns: ["x", "y"], pick: ["y"] }), [{ y: "2" }]);
  assert.deepEqual(await rows("1,2\n", { header: false, columns: ["x", "y"] }), [{
    x: "1",
    y: "2",
  }]);
  assert.deepEqual(await rows("1,2\n3\n4,5,\n", { header: false }), [["1", "2"], ["3"], [
    "4",
    "5",
    "",
  ]]);
  for (const text of ["a,b\n1,2\n", "a,b"]) {
    await assert.rejects(rows(text, { pick: ["c"] }), {
      code: "invalid_csv",
      message: /no column "c", only "a", "b"/,
    });
  }
  assert.deepEqual(await rows("", { pick: ["c"] }), []);
});

test("quote, escape, trim and blank", async () => {
  assert.deepEqual(await rows("a, b\n1, 2\n", { quote: false, trim: true }), [{ a: "1", b: "2" }]);
  assert.deepEqual(await rows('a,b\n"1,2"\n', { quote: false }), [{ a: '"1', b: '2"' }]);
  assert.deepEqual(await rows('a,b\n"5\\"","\\\\\\n"""\n', { escape: "\\" }), [{
    a: '5"',
    b: '\\\\n"',
  }]);
  assert.deepEqual(await rows(' a , b\n1 ,\t" x,\n" \n  ,\n', { trim: true }), [{
    a: "1",
    b: " x,\n",
  }]);
  assert.deepEqual(await rows("a,b\n\n,\n", { blank: "keep" }), [{ a: "", b: "" }, {
    a: "",
    b: "",
  }]);
  assert.deepEqual(await rows("«a«§b\n1§«x§««y«\n", { separator: "§", quote: "«" }), [{
    a: "1",
    b: "x§«y",
  }]);
});

test("one bad row costs no good one, and lines are those of the text", async () => {
  const data = Buffer.concat([
    bytes('a,b\n1,"up\r\ndown"\nshort\n2,x,long\n3,"x"y\n4,caf'),
    hex("e9"),
    bytes(`\n5,"${"x\r\n".repeat(50_000)}"\n6,x,\n7,last`),
  ]);
  for (
    const input of [
      data,
      Array.from(
        { length: data.length / 999 + 1 },
        (_, i) => data.subarray(999 * i, 999 * i + 999),
      ),
    ]
  ) {
    assert.deepEqual(await events(input, { maxRecordBytes: 70_000 }), [
      { value: { a: "1", b: "up\r\ndown" }, line: 2 },
      ...[4, 5, 6].map((line) => ({ code: "invalid_csv", line })),
      { code: "invalid_encoding", line: 7 },
      { code: "record_too_large", line: 8 },
      { code: "invalid_csv", line: 50_009 },
      { value: { a: "7", b: "last" }, line: 50_010 },
    ]);
  }
  await assert.rejects(readCsv(data).toArray(), {
    line: 4,
    offset: 17,
    text: "short",
    message: /1 field, not 2/,
  });
});

test("a quote that never closes ends the stream, since it hides the rows after it", async () => {
  const text = `a,b\n1,2\n3,"open\n${"4,5\n".repeat(99)}`;
  const first = { value: { a: "1", b: "2" }, line: 2 };
  assert.deepEqual(await events(text), [first, { fatal: "unclosed_quote" }]);
  assert.deepEqual(await events(text, { maxRecordBytes: 20 }), [first, {
    code: "record_too_large",
    line: 3,
  }, { fatal: "unclosed_quote" }]);
  await assert.rejects(rows(text), { line: 3, offset: 8, message: /quote: false/ });
});

test("an endless header or field is refused", async () => {
  function* after(front) {
    yield bytes(front);
    yield* forever("x\n".repeat(5000));
  }
  for (const front of ['"', 'a,b\n1,"', 'a,b\n1,2\n3,"']) {
    await assert.rejects(readCsv(after(front), { maxRecordBytes: 1e6 }).toArray(), {
      code: "record_too_large",
    });
  }
  await assert.rejects(readCsv(forever("xxxx"), { maxRecordBytes: 1e4 }).toArray(), {
    code: "record_too_large",
  });
});

test("a table may be wider than the kernel's", async () => {
  const names = Array.from({ length: 50_000 }, (_, i) => i % 2 ? "a" : `c${i}`);
  const [row] = await readCsv(bytes(`${names}\n${names.map((_, i) => i)}\n`)).toArray();
  assert.deepEqual([Object.keys(row).length, row.a_25000], [50_000, "49999"]);
  const [odd] = await readCsv(bytes(`${names},__proto__\n${names},x\n`)).toArray();
  assert.deepEqual(Object.entries(odd).at(-1), ["__proto__", "x"]);
});

test("without a header, a row may have five million fields and no more", async () => {
  const full = `${",".repeat(4_999_999)}x\n`;
  const message = /too many fields.*five million at most/;
  for (const first of ["a", '"a"']) {
    const errors = [];
    const options = { header: false, separator: ",", onError: (error) => errors.push(error) };
    const read = await readCsv(bytes(`1,2\n${first}${full}${first},${full}`), options).toArray();
    assert.deepEqual(read.map((row) => row.length), [2, 5_000_000]);
    assert.deepEqual(errors.map(({ code, line }) => [code, line]), [["invalid_csv", 3]]);
    assert.match(errors[0].message, message);
  }
});

test("a very wide row of quoted fields has no more of them than its text", async () => {
  const [row] = await readCsv(bytes(`${'"a,b",'.repeat(600_000)}z`), { header: false }).toArray();
  assert.deepEqual([row.length, ...row.slice(-2)], [600_001, "a,b", "z"]);
});

test("a header must have fewer than a million names, and a wider table is read without one", async () => {
  const table = bytes(`${"a,".repeat(999_999)}a\n${"1,".repeat(999_999)}1\n`);
  const refusal = { code: "invalid_csv", line: 1, message: /under a million.*without a header/ };
  await assert.rejects(readCsv(table, { onError() {} }).toArray(), refusal);
  const widest = await readCsv(bytes(`${",".repeat(999_998)}a\n${",".repeat(999_998)}1`), {
    pick: ["a"],
  }).toArray();
  assert.deepEqual(widest, [{ a: "1" }]);
  const rows = await readCsv(table, { header: false }).toArray();
  assert.deepEqual(rows.map((row) => row.length), [1_000_000, 1_000_000]);
});

test("empty lines that are kept under a wide header come a few at a time", async () => {
  const names = Array.from({ length: 900 }, (_, i) => `c${i}`);
  const data = bytes(`${names}\n${"\n,\r\n \n".repeat(100)}short\n${names}\n`);
  for (const more of [{}, { columns: names }, { pick: names.slice(1) }]) {
    const lines = [];
    const options = { ...more, blank: "keep", onError: ({ line }) => lines.push(-line) };
    for await (const some of readCsv(data, options).withLineNumbers().batches()) {
      assert(some.length < 100, `${some.length} rows at once`);
      for (const { value, line } of some) {
        assert.equal(value.c899, line === 303 ? "c899" : "");
        lines.push(line);
      }
    }
    assert.deepEqual(lines, [...Array.from({ length: 300 }, (_, i) => i + 2), -302, 303]);
  }
});

test("a field keeps thousands of escaped quotes in their places", async () => {
  const note = Array.from({ length: 20_000 }, (_, i) => i).join('"');
  for (const escaped of ['""', '\\"']) {
    const data = bytes(`id,note\n1,"${note.replaceAll('"', escaped)}"\n`);
    assert.deepEqual(await readCsv(data, { escape: "\\" }).toArray(), [{ id: "1", note }]);
  }
});

test("the first row of a live stream does not wait for a second", async () => {
  const first = async (text, options) =>
    (await readCsv(watched([text], { hang: true }).stream, options).take(1).toArray())[0];
  assert.deepEqual(await first("a;b\nx;1,5\n"), { a: "x", b: "1,5" });
  assert.deepEqual(await first("a,b\n0\n1,2,\n", { onError() {} }), { a: "1", b: "2" });
  assert.deepEqual(await first(",value\n0,1\n"), { "": "0", value: "1" });
  assert.deepEqual(await first("name\nx\n"), { name: "x" });
  assert.deepEqual(await first("1|2\n", { header: false }), ["1", "2"]);
});

test("where the first rows fit two separators, later ones decide, or the caller must", async () => {
  assert.deepEqual(await rows("1,5;x\n2;y\n", { header: false }), [["1,5", "x"], ["2", "y"]]);
  assert.deepEqual(await rows("a;b;c, d\n1;2;3,5\n"), [{ a: "1", b: "2", "c, d": "3,5" }]);
  await assert.rejects(rows("a,b;c\n1,2;3\n"), {
    code: "unsupported",
    message: /",", ";".*`separator`/,
  });
});

test("after a checkpoint, the header and the separator still come from the front", async () => {
  const data = bytes('sep=;\na;b\n1,1;"x\ny"\n2,2;z\n');
  const [{ end }] = await readCsv(data).withOffsets().toArray();
  const rest = readCsv(data, { resume: await checkpointAt(data, end) }).withLineNumbers(5);
  assert.deepEqual(await rest.toArray(), [{
    value: { a: "2,2", b: "z" },
    line: 5,
    start: end,
    end: data.length,
  }]);
  assert.equal((await readCsv(data, { resume: await checkpointAt(data, 0) }).toArray()).length, 2);
  await assert.rejects(readCsv(data, { start: end + 1 }).toArray(), { code: "unsupported" });
});

test("a fault of the source comes after the rows before it, and not to onError", async () => {
  const error = Object.assign(new Error(), { code: "gone" });
  const got = await events(watched(["a,b\n1,2\n3,"], { error }).stream);
  assert.deepEqual(got, [{ value: { a: "1", b: "2" }, line: 2 }, { fatal: "gone" }]);
});

test("options that make no sense are refused", () => {
  const reading = (options) => () => readCsv(bytes(""), options);
  assert.throws(reading({ delimiter: ";" }), /Did you mean `separator`/);
  assert.throws(reading({ headers: false }), /no option `headers`/);
  assert.throws(reading({ separator: ";;" }), /one character/);
  assert.throws(reading({ header: false, pick: ["a"] }), /needs names/);
  assert.throws(reading({ columns: ["a"], pick: ["b"] }), RangeError);
  assert.throws(reading({ blank: "drop" }), TypeError);
});
