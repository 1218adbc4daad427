import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { joinLines } from "@chunkwise/core";
import { duplicateLines, sortLines } from "@chunkwise/core/fs";
import { inFolder, openIn, seesDescriptors } from "../../support/folders.js";
import { anyInput, bytes, forever, pause, watched } from "../../support/inputs.js";
import { log } from "../../support/packers.js";
import { forSeeds } from "../../support/random.js";

const textOf = (lines) => bytes(lines.map((line) => `${line}\n`).join(""));
const sorted = (lines, options) => sortLines(textOf(lines), options).toArray();

function compare(a, b) {
  if (typeof a === "number") return a < b ? -1 : a > b ? 1 : 0;
  const [x, y] = [a, b].map((text) => [...text].map((char) => char.codePointAt(0)));
  const at = x.findIndex((point, i) => point !== y[i]);
  return at < 0 || at >= y.length ? x.length - y.length : x[at] - y[at];
}

/** The lines of each key, in order. */
function naiveGroups(lines, { by = (line) => line, reverse }) {
  const groups = [];
  for (const line of lines.toSorted((a, b) => compare(by(a), by(b)) * (reverse ? -1 : 1))) {
    if (groups.length > 0 && compare(by(groups.at(-1)[0]), by(line)) === 0) {
      groups.at(-1).push(line);
    } else groups.push([line]);
  }
  return groups;
}

const NUMBERS = [
  0,
  -0,
  1,
  -1,
  0.5,
  -0.5,
  1e300,
  -1e300,
  5e-324,
  -5e-324,
  Infinity,
  -Infinity,
  1 + 2 ** -40,
  -1 - 2 ** -40,
];
const KEYS = [
  undefined,
  undefined,
  (line) => line.slice(-3),
  (line) => line.toUpperCase(),
  (line) => line.length,
  (line) => NUMBERS[[...line].reduce((sum, char) => sum + char.codePointAt(0), 0) % NUMBERS.length],
  () => "",
];

test("it gives what a sort in memory gives, whatever fits in maxBytes", () =>
  inFolder((_, tempDir) =>
    forSeeds(150, async (rng) => {
      const alphabet = rng.pick(
        ["ab", "a\0", "abAB \t", "aé\uff5e😀😁\ufeff\ufffd"].map((text) => [...text]),
      );
      const word = (most) =>
        Array.from({ length: rng.int(0, most) }, () => rng.pick(alphabet)).join("");
      const starts = ["", word(9), word(150)];
      const lines = Array.from({ length: rng.pick([0, 1, 9, 60, 500]) }, () =>
        rng.pick(starts) + word(6));
      const options = {
        by: rng.pick(KEYS),
        maxBytes: rng.pick([1, 100, 3000, undefined]),
        copy: rng.chance(0.2),
        encoding: "utf-8",
        tempDir,
      };
      const input = () =>
        anyInput(bytes(`\ufeff${lines.map((line) => `${line}\n`).join("")}`), rng);
      const more = { reverse: rng.chance(0.4), unique: rng.chance(0.3) };
      assert.deepEqual(
        await sortLines(input(), { ...options, ...more }).toArray(),
        naiveGroups(lines, { ...options, ...more }).flatMap((group) =>
          more.unique ? group[0] : group
        ),
      );
      assert.deepEqual(
        await duplicateLines(input(), options).toArray(),
        naiveGroups(lines, options).filter((group) => group.length > 1)
          .map((group) => ({ value: group[0], count: group.length })),
      );
      assert.deepEqual(readdirSync(tempDir), []);
    })
  ));

test("the order is that of code points, not of UTF-16 or of a locale", async () => {
  const lines = ["", "A", "Z", "a", "a\t", "a b", "ab", "é", "\uff5e", "😀"];
  assert.deepEqual(await sorted(lines.toReversed()), lines);
});

test("runs of many blocks, and lines longer than any buffer, are merged", async () => {
  const lines = `${log(1_500_000)}`.split("\n").map((line) => [...line].reverse().join(""));
  for (const [at, letter] of [[5, "5"], [9000, "5"], [20_000, "é"]]) {
    lines[at] = letter.repeat(3_000_000);
  }
  const expected = lines.toSorted();
  for (const maxBytes of [400_000, undefined]) {
    assert(String(await sorted(lines, { maxBytes })) === String(expected));
    const unique = await sorted(lines, { maxBytes, by: (line) => line, unique: true });
    assert(String(unique) === String([...new Set(expected)]));
  }
});

test("lines that begin with each other are sorted", async () => {
  const lines = Array.from({ length: 3000 }, (_, i) => "a".repeat(i));
  assert.deepEqual(await sorted(lines.toReversed()), lines);
});

test("it takes the options of a reader", async () => {
  const utf16 = gzipSync(Buffer.from("\ufeffb\r\né\r\na", "utf16le"));
  assert.deepEqual(await sortLines(utf16).toArray(), ["a", "b", "é"]);
  const records = sortLines(bytes("b\n1;a\n2;"), {
    delimiter: ";",
    disposition: "suffix",
    maxBytes: 1,
  });
  assert.deepEqual(await records.toArray(), ["a\n2;", "b\n1;"]);
  assert.deepEqual(await sortLines(bytes('b,"1\n2"\na,3'), { csv: true }).toArray(), [
    "a,3",
    'b,"1\n2"',
  ]);
});

test("preserved bytes sort as bytes, and come back", async () => {
  const latin1 = (text) => Buffer.from(text, "latin1");
  const options = { invalid: "preserve", maxBytes: 4 };
  const lines = sortLines(latin1("\xff\n\xc3\xa9\n\xa9\nz\xc3\n\xc3\n"), options);
  const output = await new Response(joinLines(lines, { invalid: "preserve" })).arrayBuffer();
  assert.deepEqual(Buffer.from(output), latin1("z\xc3\n\xa9\n\xc3\n\xc3\xa9\n\xff\n"));
});

test("`by` is called once for each line, and a bad key is an error that names the line", async () => {
  const seen = [];
  await sorted(["c", "a", "b"], { maxBytes: 1, by: (line) => seen.push(line) });
  assert.deepEqual(seen, ["c", "a", "b"]);
  const refuses = (by, message) =>
    assert.rejects(sorted(["1", "x"], { by }), { name: "TypeError", message });
  await refuses(Number, /gave NaN for line 2, "x"/);
  await refuses((line) => +line || line, /gave "x" for line 2.*a number before/);
  await refuses(() => {}, /gave undefined for line 1/);
  await refuses((line) => Promise.resolve(line), /Promise/);
  await refuses(() => Promise.reject(new Error("must not go unhandled")), /Promise/);
  await pause(5);
});

test("below maxBytes no disk is needed, and above it a missing folder is an error", async () => {
  const lines = Array(100).fill("123456789");
  assert.equal((await sorted(lines, { maxBytes: 1000, tempDir: "/no/such/folder" })).length, 100);
  await assert.rejects(sorted(lines, { maxBytes: 900, tempDir: "/no/such/folder" }), {
    code: "ENOENT",
  });
});

test(
  "the runs are in few files that have no names, and are gone however it ends",
  seesDescriptors,
  () =>
    inFolder(async (_, tempDir) => {
      const text = log(300_000);
      const options = { maxBytes: 1000, tempDir };
      const isGone = () => assert.deepEqual([readdirSync(tempDir), openIn(tempDir)], [[], []]);
      for await (const _ of sortLines(text, options)) {
        const [file, ...others] = openIn(tempDir);
        assert.deepEqual([readdirSync(tempDir), others], [[], []]);
        assert.match(file, / \(deleted\)$/);
        break;
      }
      isGone();

      const error = new Error("no");
      const by = (line) => {
        if (line.startsWith("00005000")) throw error;
        return line;
      };
      await assert.rejects(sortLines(text, { ...options, by }).toArray(), (e) => e === error);
      isGone();
      await assert.rejects(
        duplicateLines(watched([text], { error }).stream, options).toArray(),
        (e) => e === error,
      );
      isGone();
      for (const { stream, seen } of [watched(forever(text)), watched([text], { hang: true })]) {
        const stop = new AbortController();
        setTimeout(() => stop.abort(error), 200);
        const sorting = sortLines(stream, { ...options, signal: stop.signal }).toArray();
        await assert.rejects(sorting, (e) => e === error);
        assert(seen.cancelled);
        isGone();
      }
    }),
);

test("bad options are refused", () => {
  const input = bytes("a\n");
  for (
    const options of [{ by: 1 }, { uniq: true }, { reverse: 1 }, { tempDir: 5 }, { compare() {} }]
  ) {
    assert.throws(() => sortLines(input, options), TypeError);
  }
  assert.throws(() => sortLines(input, { maxBytes: 0 }), RangeError);
  assert.throws(() => duplicateLines(input, { unique: true }), TypeError);
  assert.throws(() => sortLines(input).withOffsets(), /no offsets/);
});
