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
});

test("the first row of a live stream does not wait for a second", async () => {
  const first = async (text, options) =>
    (await readCsv(watched([text], { hang: true }).stream, options).take(1).toArray())[0];
  assert.deepEqual(await first("a;b\nx;1,5\n"), { a: "x", b: "1,5" });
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
