// The JSON and CSV readers take flat memory, measured in a child process with a small heap.
import assert from "node:assert/strict";
import { test } from "node:test";
import { underHeapCap } from "../support/heap_cap.js";

/** In the child: counts the values of `front`, then `piece` over and over for 200 MB, then `back`. */
async function count(library, reader, options, [front, piece, back]) {
  const encode = (text) => new TextEncoder().encode(text);
  let pieces = 0;
  function* input() {
    yield encode(front);
    const chunk = encode(piece.repeat(1000));
    for (let sent = 0; sent < 200e6; sent += chunk.length, pieces += 1000) yield chunk;
    yield encode(back);
  }
  let values = 0, last;
  for await (const some of library[reader](input(), options).batches()) {
    values += some.length;
    last = some.at(-1);
  }
  return { pieces, values, last };
}

async function read(...args) {
  const { result, peakMB } = await underHeapCap(24, count, ...args);
  assert(peakMB < 70, `${peakMB} MB`);
  return result;
}

const note = "é and some text ".repeat(12);
const element = `${JSON.stringify({ id: 1, tags: ["a", "]"], note })},\n`;

test("200 MB of CSV are read in flat memory", async () => {
  const { pieces, values, last } = await read("readCsv", {}, [
    "id,note\n",
    `1,"${note}\n""x"""\n`,
    "2,end",
  ]);
  assert.deepEqual([values, last], [pieces + 1, { id: "2", note: "end" }]);
});

for (const options of [{}, { pick: ["id"] }]) {
  const how = options.pick ? "with pick" : "whole";
  test(`a JSON array of 200 MB is read in flat memory, ${how}`, async () => {
    const { pieces, values, last } = await read("readJsonArray", options, [
      "[",
      element,
      '{"id":2}]',
    ]);
    assert.deepEqual([values, last], [pieces + 1, { id: 2 }]);
  });
}

const documents = {
  "an array before the path": ['{"other":[', element, '0],"rows":[1,2]}'],
  "one string after the path": ['{"rows":[1,2],"other":"', note, '"}'],
};

for (const [name, parts] of Object.entries(documents)) {
  test(`200 MB of ${name} are passed in flat memory`, async () => {
    const { values, last } = await read("readJsonArray", { path: ["rows"] }, parts);
    assert.deepEqual([values, last], [2, 2]);
  });
}

const RECORD_MB = 16;

/** In the child: the line of each value or error, where `piece` is repeated to make one long record. */
async function linesAround(library, reader, options, [front, piece, back], megabytes) {
  const encode = (text) => new TextEncoder().encode(text);
  const chunk = encode(piece.repeat(1e5 / piece.length));
  const input = [encode(front), ...Array(10 * megabytes).fill(chunk), encode(back)];
  const lines = [];
  await library[reader](input, { ...options, onError: ({ line }) => lines.push(`bad ${line}`) })
    .withLineNumbers().forEach(({ line }) => lines.push(line));
  return lines;
}

const after = RECORD_MB * 1e6;
const longRecords = {
  "doubled quotes": ["readCsv", {}, ['a,b\n1,2\n3,"', 'ab""', '"\n4,5'], [2, 3, 4]],
  "escaped quotes": ["readCsv", { escape: "\\" }, ['a,b\n3,"', 'ab\\"', '"\n4,5'], [2, 3]],
  "many fields of quotes": [
    "readCsv",
    { header: false },
    ["a,b\n", `"${'""'.repeat(123)}x",`, "\n4,5"],
    [1, 2, 3],
  ],
  "commas": ["readCsv", {}, ["a,b\n1,2\n3", ",", "x\n4,5"], [2, "bad 3", 4]],
  "commas, with trim": ["readCsv", { trim: true }, ["a,b\n", ",", "\n4,5"], ["bad 2", 3]],
  "commas after a quote": ["readCsv", {}, ['a,b\n""', ",", "\n4,5"], ["bad 2", 3]],
  "semicolons, in one column": ["readCsv", {}, ["a\n1\nx", ";", "\n4"], [2, 3, 4]],
  "one column's name": ["readCsv", {}, ["a,", "b", "\n4,5"], [2]],
  "quoted line ends": ["readCsv", {}, ['a,b\n1,"', "\n", '"\n4,5'], [2, after + 3]],
  "line ends in JSON": ["readJsonArray", {}, ['[{"a":', "\n", "x},2]"], ["bad 1", after + 1]],
};

for (const [name, [reader, options, parts, lines]] of Object.entries(longRecords)) {
  test(`a long record of ${name} takes a few times its size`, async () => {
    const { result, peakMB } = await underHeapCap(
      48,
      linesAround,
      reader,
      options,
      parts,
      RECORD_MB,
    );
    assert.deepEqual(result, lines);
    assert(peakMB < 9 * RECORD_MB, `${peakMB} MB`);
  });
}

test("empty lines that are kept under a wide header take flat memory", async () => {
  const { result } = await underHeapCap(24, async ({ readCsv }) => {
    const names = Array.from({ length: 2000 }, (_, i) => `c${i}`);
    let rows = 0;
    const table = new Blob([`${names}\n${names}\n${"\n".repeat(600)}`]);
    await readCsv(table, { blank: "keep" }).forEach(() => void rows++);
    return rows;
  });
  assert.equal(result, 601);
});
