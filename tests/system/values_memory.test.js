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
