import assert from "node:assert/strict";
import { test } from "node:test";
import { findLines, missingTerms } from "@chunkwise/core";
import { anyInput, bytes, drain, faultOf } from "../support/inputs.js";
import { oracle, outcomeOf } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";
import { sample } from "../support/samples.js";

const PATTERNS = [
  /^a/,
  /b$/,
  /^$/,
  /a\s+b/,
  /a[^x]b/,
  /(?<!a)b/,
  /a(?!b)/,
  /\n/,
  /^x$/m,
  /a.b/s,
  /a/g,
  /=a/y,
  /ab?=|l-+>/,
  /A{2}/i,
  /É|😀/iu,
  /(.)\1x/u,
];

const literal = (text, flags) => new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), flags);

/** Whether a term matches a line, in the plainest way. */
function testerOf(term, ignoreCase) {
  const pattern = typeof term === "string"
    ? literal(term, ignoreCase ? "iu" : "u")
    : new RegExp(term, [...new Set(term.flags + (ignoreCase ? "iu" : ""))].join(""));
  return (line) => line.search(pattern) >= 0;
}

/** The records before the first fault, each with its number and the terms that it matches. */
function matched({ data, options, saved }, terms, ignoreCase) {
  const records = oracle(data, options, saved);
  const stop = records.findIndex((record) => record.fault);
  const testers = terms.map((term) => testerOf(term, ignoreCase));
  const { delimiter, disposition, allowCR = true } = options;
  const ending = delimiter ? literal(delimiter).source : allowCR ? "\r\n|\n|\r" : "\r\n|\n";
  const bare = oracle(data, { ...options, disposition: "discard" }, saved);
  return records.slice(0, stop < 0 ? undefined : stop).map((record, i) => {
    const body = disposition === "prefix"
      ? record.value?.replace(new RegExp(`^(?:${ending})`), "")
      : bare[i].value;
    const found = body === undefined ? [] : terms.filter((_, t) => testers[t](body));
    return { ...record, line: i + 1, terms: found };
  });
}

function randomTerms(rng, { data, options, saved }) {
  const values = oracle(data, { ...options, invalid: "replace" }, saved).map((r) => r.value ?? "");
  const chars = [...values.map((value) => value.slice(-50)).join("\n").slice(-3000), "a"];
  function piece() {
    const at = rng.int(0, chars.length - 1);
    const text = chars.slice(at, at + rng.int(rng.chance(0.03) ? 0 : 1, 5)).join("");
    return rng.chance(0.2) ? text.toUpperCase() : text;
  }
  const patterns = rng.pick([0, 0, 0.3, 1]);
  return Array.from(
    { length: rng.pick([0, 1, 1, 1, 2, 4, 16, 30]) },
    () => rng.chance(patterns) ? rng.pick([rng.pick(PATTERNS), literal(piece())]) : piece(),
  );
}

async function checkFind(given, terms, search, rng, input = anyInput(given.data, rng)) {
  const { data, options, saved } = given;
  const { before = 0, after = 0, ignoreCase, invert = false } = search;
  const records = matched(given, terms, ignoreCase);
  const isSelected = (record) => "value" in record && record.terms.length > 0 !== invert;
  const expected = records.filter((record, i) =>
    "value" in record &&
    records.slice(Math.max(0, i - after), i + before + 1).some(isSelected)
  );
  const oversize = [];
  const { items, fault } = await drain(findLines(input, terms, {
    ...options,
    ...search,
    onOversize: (span) => oversize.push(span),
  }));
  const show = ({ value, line, start, end, terms: found } = {}) =>
    `${line} ${start}-${end} ${JSON.stringify(found?.map(String))} ${value}`;
  for (let i = 0; i < Math.max(items.length, expected.length); i++) {
    assert.equal(show(items[i]), show(expected[i]));
  }
  const outcome = outcomeOf(oracle(data, options, saved));
  assert.deepEqual([oversize, fault], [outcome.oversize, outcome.fault]);
}

for (const [runs, large, where] of [[1200, false, ""], [21, true, ", across blocks"]]) {
  test(`findLines agrees with the oracle${where}`, () =>
    forSeeds(runs, (rng) => {
      const given = sample(rng, { large });
      const [before, after] = [0, 0].map(() => rng.pick([0, 0, 1, 2, 7, 400]));
      const search = { before, after, ignoreCase: rng.chance(0.3), invert: rng.chance(0.4) };
      const terms = randomTerms(rng, given);
      return checkFind(given, terms, { ...search, copy: rng.pick([undefined, false]) }, rng);
    }));

  test(`missingTerms agrees with the oracle${where}`, () =>
    forSeeds(runs / 3, async (rng) => {
      const given = sample(rng, { large });
      const { data, options, saved } = given;
      const terms = randomTerms(rng, given);
      const ignoreCase = rng.chance(0.3);
      const seen = new Set(matched(given, terms, ignoreCase).flatMap((record) => record.terms));
      const missing = terms.filter((term) => !seen.has(term));
      const { fault } = outcomeOf(oracle(data, options, saved));
      const actual = missingTerms(anyInput(data, rng), terms, { ...options, ignoreCase });
      assert.deepEqual(await actual.catch(faultOf), missing.length > 0 && fault ? fault : missing);
    }));
}

const utf8Lines = (lines) => ({
  data: bytes(lines.join("\n")),
  options: {},
  saved: { encoding: "utf-8", bom: 0 },
});
const word = (rng, parts, least, most) =>
  Array.from({ length: rng.int(least, most) }, () => rng.pick(parts)).join("");

test("case is folded in the same way for one term and for many", () =>
  forSeeds(300, (rng) => {
    const all = ["kK\u212a", "sSſ", "ßẞs", "iIİı", "σςΣ", "𐐀𐐨𐐁", "ǄǅǆA", "µμΜ", "@`[{", "aAbB"];
    const parts = [...rng.pick(all), ...rng.pick(all)];
    const lines = Array.from({ length: 8 }, () => word(rng, parts, 0, 6));
    const terms = Array.from({ length: rng.pick([1, 3, 20]) }, () => word(rng, parts, 1, 3))
      .map((text) => rng.chance(0.3) ? literal(text, rng.pick(["", "i", "iu"])) : text);
    return checkFind(utf8Lines(lines), terms, { ignoreCase: rng.chance(0.7) }, rng);
  }));

test("a pattern matches the same lines as when it is tested against each", () =>
  forSeeds(500, (rng) => {
    const syntax = String.raw`a a b b ab 1 , - . ^ $ | * + ? {2} {0,1} {0} { } ] ( ) (a|b) (?:ab)
      (?=b) (?!a) (?<n>a) \k<n> [ab] [^a] [] [|(] [\]a] [[a]b] \. \\ \| \( \d \b \1 \x61 \u0061
      \u{61} \141 \ca \c \p{L} \p \a 😀`.split(/\s+/);
    const terms = [];
    while (terms.length < 6) {
      try {
        terms.push(new RegExp(word(rng, syntax, 1, 5), rng.pick(["", "", "i", "u", "v", "y"])));
      } catch {
        // Not every sequence is a pattern.
      }
    }
    const parts = [..."aaaabbbA1,-.|(]{}\\cp😀", "ab"];
    const lines = Array.from({ length: 25 }, () => word(rng, parts, 0, 6));
    return checkFind(utf8Lines(lines), terms, {}, rng);
  }));

test("a block with more matches than are held at once gives the same lines", () =>
  forSeeds(6, (rng) => {
    // Different strings are cut short by the finder of needles, and repeated terms after it.
    const long = "abcdefghijklmnopqrstuvwxyz0123456789";
    const parts = [...long].flatMap((_, from) =>
      Array.from(long.slice(from), (_, i) => long.slice(from, from + i + 1))
    );
    const terms = [...parts, ...Array(rng.pick([0, 300])).fill(rng.pick([/A/i, /\d/]))];
    const lines = Array.from({ length: 500 }, () => rng.chance(0.9) ? long : rng.pick(["", "z"]));
    const given = utf8Lines(lines);
    if (rng.chance(0.5)) given.data[given.data.length - rng.int(1, 3000)] = 0xff;
    const search = { before: rng.pick([0, 3, 400]), after: rng.int(0, 1), invert: rng.chance(0.5) };
    return checkFind(given, terms, search, rng, given.data);
  }));

test("terms of thousands of different characters are all found", () =>
  forSeeds(1, (rng) => {
    const parts = Array.from({ length: 3000 }, (_, i) => String.fromCodePoint(0x4e00 + i));
    const terms = Array.from({ length: 1500 }, () => word(rng, parts, 3, 6));
    const pieces = terms.flatMap((term) => [term, term.slice(0, -1), term.slice(1)]);
    const lines = Array.from({ length: 200 }, () => word(rng, pieces, 0, 4));
    return checkFind(utf8Lines(lines), terms, {}, rng);
  }));
