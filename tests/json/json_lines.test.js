import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { checkpointAt, partition } from "@chunkwise/core";
import { readJsonLines } from "@chunkwise/core/json";
import { anyInput, bytes, forever, pause, watched } from "../support/inputs.js";
import { encode } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";
import { eventsOf, KEYS, mutated, picked, randomJson } from "../support/values.js";

const values = (text, options) => readJsonLines(bytes(text), options).toArray();
const PICKS = [undefined, ["a"]];

/** What each line must give, by `JSON.parse`. */
function expectedOf(lines, pick) {
  return lines.flatMap((text, i) => {
    if (/^[ \t\r]*$/.test(text)) return [];
    try {
      return [{ value: picked(JSON.parse(text), pick), line: i + 1 }];
    } catch {
      return [{ code: "invalid_json", line: i + 1 }];
    }
  });
}

for (const [runs, most] of [[800, 12], [6, 5000]]) {
  test(`up to ${most} mutated lines agree with JSON.parse, with and without pick`, () =>
    forSeeds(runs, async (rng) => {
      const line = () => rng.chance(0.5) ? randomJson(rng) : mutated(randomJson(rng), rng);
      const lines = Array.from({ length: rng.int(0, most) }, line);
      const text = lines.join(rng.pick(["\n", "\r\n"])) + rng.pick(["", "\n"]);
      const encoding = rng.pick(["utf-8", "utf-8", "utf-8", "utf-16le", "utf-32be"]);
      const data = encode(`\ufeff${text}`, encoding);
      for (const pick of [undefined, KEYS.filter(() => rng.chance(0.4))]) {
        const input = anyInput(rng.chance(0.1) ? gzipSync(data) : data, rng);
        const events = await eventsOf((options) => readJsonLines(input, options), {
          pick,
          copy: rng.chance(0.2),
        });
        // As text, so that the order of members counts too.
        assert.equal(JSON.stringify(events), JSON.stringify(expectedOf(lines, pick)));
      }
    }));
}

test("pick refuses exactly the byte sequences that are not UTF-8", () =>
  forSeeds(20, async (rng) => {
    const edges = [
      0x41,
      0x80,
      0x8f,
      0x90,
      0x9f,
      0xa0,
      0xbf,
      0xc1,
      0xc2,
      0xe0,
      0xed,
      0xef,
      0xf0,
      0xf4,
      0xf5,
    ];
    const line = () => [
      bytes('{"a":1,"b":"'),
      Uint8Array.from({ length: rng.int(1, 4) }, () => rng.pick(edges)),
      bytes('"}\n'),
    ];
    const data = Buffer.concat(Array.from({ length: 500 }, line).flat());
    const [all, some] = await Promise.all(
      PICKS.map((pick) => eventsOf((o) => readJsonLines(data, o), { pick })),
    );
    assert.deepEqual(some.map(({ code }) => code), all.map(({ code }) => code));
    assert.deepEqual(
      new Set(all.map(({ code }) => code)),
      new Set([undefined, "invalid_encoding"]),
    );
  }));

test("blank lines, and a BOM or an RS at the start of a line, are passed over; a lone CR ends none", async () => {
  for (const pick of PICKS) {
    const text = '\x1e{"a":1}\n \r\n\ufeff{"a":\r2}\r\n\n\x1e\n\ufeff"x"';
    assert.deepEqual(await values(text, { pick }), [{ a: 1 }, { a: 2 }, "x"]);
  }
});

test("a bad record has its line, offset, text and cause, and comes after the values before it", async () => {
  const long = `{"a":"${"é".repeat(600)}`;
  const data = Buffer.concat([
    bytes(`1\n\n${long}\n2\n"caf`),
    Uint8Array.of(0xe9),
    bytes(`"\n"${"x".repeat(99_999)}"\n3`),
  ]);
  const seen = [];
  const onError = ({ code, line, offset, text, cause }) =>
    seen.push([code, line, offset, text, cause?.name]);
  await readJsonLines(data, { onError, maxRecordBytes: 2000 }).forEach((value) => seen.push(value));
  assert.deepEqual(seen, [
    1,
    ["invalid_json", 3, 3, long.slice(0, 515), "SyntaxError"],
    2,
    ["invalid_encoding", 5, 1216, '"caf\ufffd"', undefined],
    ["record_too_large", 6, 1219, `"${"x".repeat(1023)}`, undefined],
    3,
  ]);
});

test("without onError, or if that throws or rejects, the stream ends there and the input is cancelled", async () => {
  const stop = Object.assign(new Error(), { code: "stop" });
  const handlers = [
    undefined,
    () => assert.fail(stop),
    () => pause(1).then(() => Promise.reject(stop)),
  ];
  for (const onError of handlers) {
    const { stream, seen } = watched(["1\n2\n{\n3\n"], { hang: true });
    const got = [];
    const reading = readJsonLines(stream, { onError }).forEach((value) => got.push(value));
    await assert.rejects(reading, { code: onError ? "stop" : "invalid_json" });
    assert.deepEqual([got, seen.cancelled], [[1, 2], true]);
  }
});

test("a fault of the source does not go to onError", async () => {
  const cut = gzipSync('1\n2\n{"a":').subarray(0, -8);
  assert.deepEqual(await eventsOf((options) => readJsonLines(cut, options)), [
    { value: 1, line: 1 },
    { value: 2, line: 2 },
    { fatal: "corrupt_gzip" },
  ]);
});

test("parse takes the place of JSON.parse, and what it throws is a bad record", async () => {
  const events = await eventsOf((o) => readJsonLines(bytes("12345678901234567891\nx\n"), o), {
    parse: BigInt,
  });
  assert.deepEqual(events, [{ value: 12345678901234567891n, line: 1 }, {
    code: "invalid_json",
    line: 2,
  }]);
});

test("a key is data, and touches no prototype", async () => {
  for (const text of ['{"__proto__":{"x":1},"b":2}', '{"__proto__":{"x":1},"\\u0062":2}']) {
    const [value] = await values(text, { pick: ["__proto__", "constructor"] });
    assert.deepEqual([Object.keys(value), value.x, Object.getPrototypeOf(value)], [
      ["__proto__"],
      undefined,
      Object.prototype,
    ]);
  }
});

test("1000 levels are read, and more are refused", async () => {
  const nested = (levels) =>
    `{"b":${"[".repeat(levels - 1)}${"]".repeat(levels - 1)},"a":"${"[".repeat(2000)}"}`;
  for (const pick of PICKS) {
    assert.equal((await values(nested(1000), { pick })).length, 1);
    for (const text of [nested(1001), nested(2_000_000), "[".repeat(1001)]) {
      await assert.rejects(values(text, { pick }), {
        code: "invalid_json",
        message: /deeper than 1000/,
      });
    }
  }
});

test("an endless line is refused", async () => {
  await assert.rejects(
    readJsonLines(forever("[1,".repeat(999)), { maxRecordBytes: 1e6 }).toArray(),
    {
      code: "record_too_large",
      message: /readJsonArray/,
    },
  );
});

test("a document of several lines gets the name of readJsonArray", async () => {
  for (const text of ['\n[\n{"a":1}\n]', '[{"a":1},\n{"a":2}]', '{\n"a": []\n}']) {
    await assert.rejects(values(text), { code: "invalid_json", message: /readJsonArray/ });
  }
});

test("ranges give every value once, and errors count lines from what withLineNumbers is told", async () => {
  const data = bytes(`${Array.from({ length: 99 }, (_, i) => `{"a":${i}}\n`).join("")}x\n`);
  const ranges = await partition(data, { parts: 7 });
  const lines = [];
  const onError = ({ line }) => lines.push(line);
  const parts = await Promise.all(ranges.map((range) => values(data, { ...range, onError })));
  assert.deepEqual(parts.flat().map(({ a }) => a), [...Array(99).keys()]);
  const resume = await checkpointAt(data, data.length - 11);
  const rest = await readJsonLines(data, { resume, onError }).filter(Boolean).withLineNumbers(99)
    .toArray();
  assert.deepEqual([rest.map(({ value, line }) => [value.a, line]), lines], [[[98, 99]], [
    undefined,
    100,
  ]]);
});

test("options that make no sense here are refused", () => {
  const reading = (options) => () => readJsonLines(bytes(""), options);
  assert.throws(reading({ pick: ["a"], parse: JSON.parse }), /not both/);
  assert.throws(reading({ pick: "a" }), /an array of strings/);
  assert.throws(reading({ delimiter: ";" }), /no option `delimiter`/);
  assert.throws(reading({ onerror() {} }), /Did you mean `onError`/);
});

test("lines that would be valid only together are each bad", async () => {
  for (const [first, second] of [["[1", "2]"], ['"a', 'b"'], ['{"a":1', '"b":2}'], ["1,2", "]"]]) {
    const lines = ["0", first, second, "3,4", "5", "6"];
    const events = await eventsOf((o) => readJsonLines(bytes(`${lines.join("\n")}\n`), o));
    assert.deepEqual(events, expectedOf(lines));
    assert.equal(events.filter(({ code }) => code).length, 3);
  }
});

test("valid lines in a row agree with JSON.parse", () =>
  forSeeds(20, async (rng) => {
    const lines = Array.from({ length: 1500 }, () => randomJson(rng));
    const got = await values(lines.join(rng.pick(["\n", "\r\n"])));
    assert.equal(JSON.stringify(got), JSON.stringify(lines.map((line) => JSON.parse(line))));
  }));

test("values with only a CR between them get an error that names it", async () => {
  const message = /only a CR between them.*Change each CR to LF first, as tr .* does\.$/;
  for (const text of ['{"a":1}\r{"a":2}\r', "\r[1]\r\r[2]", `\n"${"a".repeat(9999)}"\r"b"\n`]) {
    for (const pick of PICKS) {
      await assert.rejects(values(text, { pick }), { code: "invalid_json", message });
    }
  }
  await assert.rejects(values('{"a":1}\r'.repeat(99), { maxRecordBytes: 50 }), {
    code: "record_too_large",
    message,
  });
  // A CR is also white space inside a value, and a fault of another kind inside a string.
  assert.deepEqual(await values('{"a":\r1}\r\r\n'), [{ a: 1 }]);
  for (const text of ['{"a":"x\rtwo"}', '{"a":\r1,}']) {
    await assert.rejects(values(text), ({ message }) => !message.includes("only a CR"));
  }
});
