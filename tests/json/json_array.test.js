import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { readJsonArray } from "@chunkwise/core/json";
import { anyInput, bytes, forever, hex, watched } from "../support/inputs.js";
import { encode } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";
import { eventsOf, KEYS, mutated, picked, randomJson } from "../support/values.js";

const values = (text, options) => readJsonArray(bytes(text), options).toArray();
const events = (input, options) => eventsOf((o) => readJsonArray(bytes(input), o), options);
const invalid = (message) => ({ code: "invalid_json", message });
const BLANKS = ["", "", " ", "\n", "\r\n\t"];

/** A document with an array at a random path, and each element with its line. */
function randomDocument(rng, most) {
  const path = Array.from({ length: rng.pick([0, 0, 1, 3]) }, () => rng.pick(KEYS));
  const blank = () => rng.pick(BLANKS);
  const other = () => `"other":${randomJson(rng, BLANKS)}`;
  let text = blank() +
    path.map((key) => `{${other()},${blank()}${JSON.stringify(key)}${blank()}:`).join("") + "[";
  let line = text.split("\n").length;
  const add = (part) => [text, line] = [text + part, line + part.split("\n").length - 1];
  const elements = Array.from({ length: rng.int(0, most) }, (_, i) => {
    add(`${i > 0 ? "," : ""}${blank()}`);
    const element = { json: randomJson(rng, BLANKS), line };
    add(element.json + blank());
    return element;
  });
  return {
    path,
    elements,
    text: `${text}${blank()}]${path.map(() => `,${other()}}`).join("")}${blank()}`,
  };
}

for (const [runs, most] of [[800, 6], [6, 6000]]) {
  test(`arrays of up to ${most} elements agree with JSON.parse, with their lines`, () =>
    forSeeds(runs, async (rng) => {
      const { path, elements, text } = randomDocument(rng, most);
      const data = encode(
        `\ufeff${text}`,
        rng.pick(["utf-8", "utf-8", "utf-8", "utf-16be", "utf-32le"]),
      );
      for (const pick of [undefined, KEYS.filter(() => rng.chance(0.4))]) {
        const input = anyInput(rng.chance(0.1) ? gzipSync(data) : data, rng);
        const expected = elements.map(({ json, line }) => ({
          value: picked(JSON.parse(json), pick),
          line,
        }));
        assert.equal(JSON.stringify(await events(input, { path, pick })), JSON.stringify(expected));
      }
    }));
}

test("a mutated array is an error exactly if JSON.parse says so, whatever the cuts, the encoding and pick", () =>
  forSeeds(2500, async (rng) => {
    const text = mutated(
      `[${Array.from({ length: rng.int(0, 5) }, () => randomJson(rng, BLANKS))}]`,
      rng,
    );
    const parsed = await new Response(text).json().catch(() => {});
    const whole = await events(`\ufeff${text}`);
    if (Array.isArray(parsed)) assert.deepEqual(whole.map(({ value }) => value), parsed);
    else assert(whole.some(({ code, fatal }) => code ?? fatal));
    const cut = await events(
      anyInput(encode(`\ufeff${text}`, rng.pick(["utf-8", "utf-16le"])), rng),
      { pick: ["a", "id", "é"] },
    );
    const kinds = (list) => list.map(({ code, fatal, line }) => [code, fatal, line]);
    assert.deepEqual(kinds(cut), kinds(whole));
  }));

test("a document that is cut anywhere is an error, after the elements that are whole", async () => {
  const text = '{"a":{"b":[1],"c":[{"x":"]"},22,"3"]},"d":"e"}';
  const ends = [text.indexOf(",22"), text.indexOf(',"3"'), text.indexOf("]},")];
  for (let length = 0; length < text.length; length++) {
    const got = await events(text.slice(0, length), { path: ["a", "c"] });
    const whole = [{ x: "]" }, 22, "3"].filter((_, i) => ends[i] < length);
    assert.deepEqual(got, [...whole.map((value) => ({ value, line: 1 })), {
      fatal: "invalid_json",
    }]);
  }
});

test("a bad element goes to onError with the line and offset of its value", async () => {
  const text = `[\n  1,\n  {"a": tru},\n  "${"x\n".repeat(50_000)}",\n  2,\n]`;
  const seen = [];
  const onError = ({ code, line, offset, text }) =>
    seen.push([code, line, offset, text.slice(0, 10)]);
  await readJsonArray(bytes(text), { onError, maxRecordBytes: 70_000 }).withLineNumbers()
    .forEach(({ value, line }) => seen.push([value, line]));
  assert.deepEqual(seen, [
    [1, 2],
    ["invalid_json", 3, 9, '{"a": tru}'],
    ["record_too_large", 4, 23, '"x\nx\nx\nx\nx'],
    [2, 50_005],
    ["invalid_json", 50_006, text.length - 1, ""],
  ]);
});

test("a fault that hides where the next element starts never goes to onError", async () => {
  const rests = [
    '{"a":[1},{"b":2},{"c":3]},4]',
    '{"a":1} {"b":2},4]',
    '{"a":"x},{"b":"y"},{"c":z"},4]',
    '{"a":"x},4]',
    "1},4]",
    '"x" {"b":1},4]',
    '{"b":1} "x",4]',
    '"x" "y",4]',
    "1 2,4]",
    "tru [1],4]",
    '"5" nail", 1, 2, "6" nail",4]',
    '{"a":"5" nail"}, 1, {"a":"6" nail"},4]',
  ];
  for (const rest of rests) {
    assert.deepEqual(
      await events(`[0,${rest}`),
      [{ value: 0, line: 1 }, { fatal: "invalid_json" }],
      rest,
    );
  }
  const skippable = await events('[{"a":"say "hi" twice"},{"a":"raw\nline"},4]');
  assert.deepEqual(skippable.map(({ code, value }) => code ?? value), [
    "invalid_json",
    "invalid_json",
    4,
  ]);
});

test("stray quotes that stay within one element cost no other", async () => {
  for (const bad of ['"say "hi", twice"', '{"a":"say "hi"","b":"[1],[2]"}', "no value", "{}x"]) {
    assert.deepEqual(
      await events(`[${bad},4]`),
      [{ code: "invalid_json", line: 1 }, { value: 4, line: 1 }],
      bad,
    );
  }
});

test("an element that hides others ends the stream, though too large or badly encoded", async () => {
  const good = '{"a":"x"},'.repeat(50);
  const long = `"${"é".repeat(70_000)}"`;
  const [tooLarge, fatal] = [{ code: "record_too_large", line: 1 }, { fatal: "invalid_json" }];
  const cases = [
    [`[{"a":"5" nail"},${good}{"a":"6" nail"},4]`, [fatal]],
    [`[${good.replaceAll(",", " ")},4]`, [fatal]],
    [`[{"b":${long},"a":"5" nail"},${good}{"a":"6" nail"},4]`, [tooLarge, fatal]],
    [`[${long} {"b":1}]`, [tooLarge, fatal]],
    [`[${long} 1,${long}]`, [tooLarge, fatal]],
    [`[[${good}${long},"},{",","],${long},4]`, [tooLarge, tooLarge, { value: 4, line: 1 }]],
  ];
  for (const [text, expected] of cases) {
    await forSeeds(4, async (rng) => {
      const data = encode(`\ufeff${text}`, rng.pick(["utf-8", "utf-16le"]));
      assert.deepEqual(await events(anyInput(data, rng), { maxRecordBytes: 100 }), expected);
    });
  }
  const data = encode(`[{"a":"5" \xff"},${good}{"a":"6" nail"},4]`, "latin1");
  for (const pick of [undefined, ["a"]]) {
    assert.deepEqual(await events(data, { pick }), [{ fatal: "invalid_encoding" }]);
  }
});

test("the error of an element that is too large does not depend on the cuts", async () => {
  const cases = [
    [`[1,"${"é".repeat(900)}"]`, { line: 1, offset: 3, text: `"${"é".repeat(49)}` }],
    [`[1,${"\n".repeat(150)}2]`, { line: 101, offset: 103, text: "" }],
  ];
  for (const [text, error] of cases) {
    for (const input of [bytes(text), Array.from(bytes(text), (byte) => Uint8Array.of(byte))]) {
      await assert.rejects(readJsonArray(input, { maxRecordBytes: 100 }).toArray(), error);
    }
  }
});

test("a key that is malformed or very long is not on the path", async () => {
  await assert.rejects(values("{items: [1,2]}"), invalid(/a key with no double quotes/));
  await assert.rejects(values(`{"${"k".repeat(1100)}": [1]}`), invalid(/an object, not an array/));
  await assert.rejects(values('{"a":"b", c: [1]}', { path: ["b"] }), invalid(/no double quotes/));
});

test("where path leads to no array, the error says what is there", async () => {
  const text = '{"log":{"version":"1.2","entries":[],"pages":{"a":1}},"n":1}';
  await assert.rejects(
    values(text),
    invalid(/is an object, not an array.*"log", "n".*readJsonLines/),
  );
  await assert.rejects(
    values(text, { path: ["log", "entry"] }),
    invalid(/no key "entry".*"version", "entries", "pages"/),
  );
  await assert.rejects(
    values(text, { path: ["log", "version"] }),
    invalid(/\["log","version"\] is a string/),
  );
  await assert.rejects(
    values("[[1]]", { path: ["0"] }),
    invalid(/is an array, where the path needs an object/),
  );
  await assert.rejects(values(" \n"), invalid(/is empty/));
  assert.deepEqual(await values('{"x":{"a":[1]},"y":"a","\\u0061":[2]}', { path: ["a"] }), [2]);
});

test("JSON Lines get the name of readJsonLines", async () => {
  for (const text of ['{"a":1}\n{"a":2}\n', "[1,2]\n[3,4]\n", "1\n2\n"]) {
    await assert.rejects(values(text), invalid(/readJsonLines/));
  }
});

test("the rest of the document may be larger than maxRecordBytes", async () => {
  const filler = JSON.stringify(Array(30_000).fill({ text: "[{\n" }), null, 1);
  const text = `{"before":${filler},"items":[1,2],"after":${filler}}`;
  const line = filler.split("\n").length;
  assert.deepEqual(await events(text, { path: ["items"], maxRecordBytes: 5 }), [
    { value: 1, line },
    { value: 2, line },
  ]);
});

test("an endless element, and nesting past 1000 levels, are refused", async () => {
  await assert.rejects(
    readJsonArray(forever("[".repeat(9999)), { maxRecordBytes: 1e6 }).toArray(),
    { code: "record_too_large" },
  );
  const nested = (levels) => "[".repeat(levels) + "]".repeat(levels);
  assert.equal((await values(`[1,${nested(1000)}]`)).length, 2);
  await assert.rejects(values(`[1,${nested(1001)}]`), invalid(/deeper than 1000/));
  await assert.rejects(
    values(`{"a":${nested(1001)},"b":[]}`, { path: ["b"] }),
    invalid(/deeper than 1000/),
  );
});

test("an element of a live stream comes with its comma, and a fault at once", async () => {
  assert.deepEqual(
    await readJsonArray(watched(['[{"a":1},'], { hang: true }).stream).take(1).toArray(),
    [{ a: 1 }],
  );
  await assert.rejects(
    readJsonArray(watched(["[1]\n[\n"], { hang: true }).stream).toArray(),
    invalid(/Other data/),
  );
});

test("in Shift_JIS, the second byte of a character is no backslash or bracket", async () => {
  const data = hex("5b 22 95 5c 22 2c 22 81 5b 83 5c 22 5d");
  assert.deepEqual(await values(data, { encoding: "shift_jis" }), ["表", "ーソ"]);
});

test("parse gets the text of each element, and ranges are refused", async () => {
  assert.deepEqual(await values("[ 1.10 ,\n{ } ]", { parse: String }), ["1.10", "{ }"]);
  assert.throws(() => readJsonArray(bytes("[]"), { start: 1 }), /no option `start`/);
});
