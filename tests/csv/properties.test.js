// readCsv, held to csv-parse.
import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { partition, readLines } from "@chunkwise/core";
import { readCsv } from "@chunkwise/core/csv";
import { compiledMaker, plainMaker } from "#src/csv/row_makers";
import { anyInput, anySeekable, bytes } from "../support/inputs.js";
import { encode } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";
import { eventsOf, mutated } from "../support/values.js";

const PARTS = [...'ab ,;|\té😀"\\', "\n", "\r\n", "x".repeat(30)];

/** A table with a header, the options that it is written for, and the line on which each row starts. */
function randomTable(rng, most) {
  const separator = rng.pick([...",;\t|"]);
  const dialect = rng.pick([{}, {}, {}, { escape: "\\" }, { trim: true }, { quote: "'" }]);
  const { quote = '"', escape = quote, trim } = dialect;
  const parts = rng.chance(0.5) ? PARTS : PARTS.filter((part) => part < "\x7f");
  function field() {
    const text = Array.from({ length: rng.int(0, 4) }, () => rng.pick([...parts, quote])).join("");
    const pad = trim ? " ".repeat(rng.int(0, 2)) : "";
    if (![separator, quote, "\n"].some((char) => text.includes(char)) && rng.chance(0.8)) {
      return pad + text;
    }
    const escaped = [...text].map((char) =>
      char === quote || char === escape ? escape + char : char
    );
    return pad + quote + escaped.join("") + quote + pad;
  }
  const names = Array.from({ length: rng.int(2, 6) }, (_, i) => `c${i}`);
  const rows = Array.from({ length: rng.int(0, most) }, () => names.map(field).join(separator));
  let line = 2;
  const lines = rows.map((row) => (line += row.split("\n").length) - row.split("\n").length);
  const end = rng.pick(["\n", "\r\n", "\r"]);
  const text = [names.join(separator), ...rows].join(end) + rng.pick(["", end]);
  const theirs = { ...dialect, escape, delimiter: separator, record_delimiter: end };
  return { text, names, lines, dialect, separator, theirs };
}

for (const [runs, most] of [[1000, 8], [10, 5000]]) {
  test(`tables of up to ${most} rows agree with csv-parse, with their lines`, () =>
    forSeeds(runs, async (rng) => {
      const { text, names, lines, dialect, separator, theirs } = randomTable(rng, most);
      const pick = rng.chance(0.5) ? undefined : names.filter(() => rng.chance(0.5)).reverse();
      const blank = rng.pick(["skip", "keep"]);
      const expected = parse(text, { ...theirs, columns: true }).flatMap((row, i) => {
        if (blank === "skip" && Object.values(row).join("") === "") return [];
        return [{
          value: Object.fromEntries((pick ?? names).map((name) => [name, row[name]])),
          line: lines[i],
        }];
      });
      const data = encode(`\ufeff${text}`, rng.pick(["utf-8", "utf-8", "utf-8", "utf-16le"]));
      const input = anyInput(rng.chance(0.1) ? gzipSync(data) : data, rng);
      const options = {
        ...dialect,
        pick,
        blank,
        copy: rng.chance(0.1),
        separator: rng.pick([separator, undefined]),
      };
      assert.equal(
        JSON.stringify(await eventsOf((o) => readCsv(input, o), options)),
        JSON.stringify(expected),
      );
    }));

  test(`in mutated tables of up to ${most} rows, each row is what csv-parse makes of it, or is bad`, () =>
    forSeeds(runs, async (rng) => {
      let { text, separator } = randomTable(rng, most);
      for (let i = rng.int(1, 2 + most / 50); i > 0; i--) {
        text = mutated(text, rng, ['"', '"', separator, "\n", "x"]);
      }
      const expected = [];
      let line = 1;
      await readLines(bytes(text), { csv: { separator } }).forEach((row) => {
        try {
          // Of a quote in the middle of a field, only one after a closing quote is a fault here.
          const whole = new RegExp(
            `^(?:(?:"(?:[^"]|"")*"|(?!")[^${separator}]*)(?:[${separator}]|$))*$`,
          );
          assert(whole.test(row));
          const [value = [""]] = parse(row, {
            delimiter: separator,
            relax_quotes: true,
            record_delimiter: "\0",
          });
          if (value.join("") !== "") expected.push({ value, line });
        } catch {
          expected.push({ code: "invalid_csv", line });
        }
        line += row.split(/\r\n?|\n/).length;
      }).catch(({ code }) => expected.push({ fatal: code }));
      const read = (options) => readCsv(anyInput(bytes(text), rng), options);
      assert.deepEqual(await eventsOf(read, { header: false, separator }), expected);
    }));
}

test("the ranges of partition give every row once, and never the header", () =>
  forSeeds(300, async (rng) => {
    const { text, dialect } = randomTable(rng, 20);
    const top = rng.pick(["", "", "Title\n\n"]);
    const data = bytes(rng.pick(["", "\ufeff"]) + top + text);
    const options = { ...dialect, skip: top ? 1 : 0 };
    const whole = await readCsv(data, options).withOffsets().toArray();
    const ranges = await partition(anySeekable(data, rng), { csv: dialect, parts: rng.int(1, 40) });
    const parts = ranges.map((range) =>
      readCsv(anyInput(data, rng), { ...options, ...range }).withOffsets().toArray()
    );
    assert.deepEqual((await Promise.all(parts)).flat(), whole);
  }));

test("compiled rows are the plain ones, whatever the names", () => {
  const keys = [
    "a",
    "__proto__",
    "constructor",
    "",
    "1",
    '"}; throw 1; ({"',
    "\\",
    "\u2028",
    "${x}",
    "\ud83d",
  ];
  const members = keys.map((key, i) => [key, keys.length - 1 - i]);
  const fields = Int32Array.from([0, ...[...Array(20).keys()].flatMap((i) => [i, i + 1])]);
  const [compiled, plain] = [compiledMaker, plainMaker].map((make) =>
    make(members)("abcdefghijklmnopqrst", fields, 2)
  );
  assert.deepEqual(compiled.map(Object.entries), plain.map(Object.entries));
  for (const row of [compiled[1], plain[1]]) {
    assert.deepEqual([Object.getOwnPropertyDescriptor(row, "__proto__").value, row.a], ["s", "t"]);
  }
});
