import assert from "node:assert/strict";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { findLines, missingTerms } from "@chunkwise/core";
import { bytes, chunks, drain, forever, hex, watched } from "../support/inputs.js";

const valuesOf = async (input, terms, options) =>
  (await findLines(bytes(input), terms, options).toArray()).map((found) => found.value);
const numbersOf = async (input, terms, options) =>
  (await findLines(bytes(input), terms, options).toArray()).map((found) => found.line);

/** Terms that match nothing. With them, there are too many to look for one by one. */
const CROWD = Array.from({ length: 40 }, (_, i) => `#${i}#`);

/** Registers a test for a few terms, and for the same among many. */
function fewAndMany(name, check) {
  test(name, () => check((...terms) => terms));
  test(`${name}, among many terms`, () => check((...terms) => [...terms, ...CROWD]));
}

fewAndMany("a string is literal text", async (terms) => {
  for (const ignoreCase of [false, true]) {
    const found = valuesOf("a.c\nabc\n[x]\\(\nx\n", terms("a.c", "[x]\\("), { ignoreCase });
    assert.deepEqual(await found, ["a.c", "[x]\\("]);
  }
});

fewAndMany("every term that matches is listed in order, overlapping ones too", async (terms) => {
  const pattern = /s.e/;
  const [found] = await findLines(bytes("ushers\n"), terms("hers", pattern, "his", "he", "she"))
    .toArray();
  assert.deepEqual(found.terms, ["hers", pattern, "he", "she"]);
  assert.equal(found.terms[1], pattern);
});

fewAndMany("a term matches neither a delimiter nor across one", async (terms) => {
  assert.deepEqual(await valuesOf("a\nb\n", terms("a\nb", "\n", /a\sb/, /a[^x]/)), []);
  assert.deepEqual(await valuesOf("a--b-c", terms("a-", "-b", "b-"), { delimiter: "--" }), ["b-c"]);
  const suffix = { disposition: "suffix" };
  assert.deepEqual(await valuesOf("a\r\nb\r\n", terms(/a$/, "b\r"), suffix), ["a\r\n"]);
  const prefix = { delimiter: ">", disposition: "prefix" };
  assert.deepEqual(await valuesOf(">a>b", terms(/^a/, ">b"), prefix), [">a"]);
});

fewAndMany("a CSV record is searched as a whole", async (terms) => {
  const csv = '1,"up\ndown"\n2,down\n';
  assert.deepEqual(await numbersOf(csv, terms("up\ndown"), { csv: true }), [1]);
  assert.deepEqual(await numbersOf(csv, terms(/^down/), { csv: true }), []);
  assert.deepEqual(await numbersOf(csv, terms(/^down/m), { csv: true }), [1]);
});

fewAndMany("ignoreCase folds beyond ASCII, and leaves offsets alone", async (terms) => {
  const text = "İİİİ\nÉTÉ\n3 \u212a\nSTRAẞE\n𐐀\n";
  const given = terms("été", /\d k/, "straße", "𐐨", "iiii");
  const found = await findLines(bytes(text), given, { ignoreCase: true }).toArray();
  assert.deepEqual(found.map(({ start, end }) => [start, end]), [
    [9, 15],
    [15, 21],
    [21, 30],
    [30, 35],
  ]);
});

test("ignoreCase leaves a pattern its meaning where the u flag would change it", async () => {
  const ignoreCase = { ignoreCase: true };
  assert.deepEqual(await valuesOf("É-\nx\n", new RegExp("é\\-"), ignoreCase), ["É-"]);
  assert.deepEqual(await valuesOf("P{L}\nx\n", new RegExp("\\p{L}"), ignoreCase), ["P{L}"]);
  assert.deepEqual(await valuesOf("😀\nx\n", /[\ud800-\udbff]/, ignoreCase), ["😀"]);
});

fewAndMany("malformed text is an error, after the matches before it", async (terms) => {
  const latin1 = hex("61 0A 62 0A E9 0A 61 0A");
  const { items, fault } = await drain(findLines(latin1, terms("a", "é"), { after: 5 }));
  assert.deepEqual(items.map((found) => found.value), ["a", "b"]);
  assert.deepEqual(fault, { code: "invalid_encoding", offset: 4 });
  await assert.rejects(missingTerms(latin1, terms("é")), { code: "invalid_encoding", offset: 4 });
  assert.deepEqual(await numbersOf(latin1, terms("é"), { encoding: "latin1" }), [3]);
  assert.deepEqual(await numbersOf(latin1, terms("\ufffd"), { invalid: "replace" }), [3]);
});

test("a byte that a code page lacks is an error, wherever the term is", async () => {
  const found = valuesOf(hex("61 0A D2 0A"), "b", { encoding: "windows-1253" });
  await assert.rejects(found, { code: "invalid_encoding", offset: 2 });
});

fewAndMany("half of a character is no match", async (terms) => {
  // In Shift JIS, the second byte of "表" is a backslash; in EUC-JP, "あい" holds the bytes of "△".
  const shiftJis = hex("95 5C 0A 5C 0A");
  assert.deepEqual(await numbersOf(shiftJis, terms("\\"), { encoding: "shift_jis" }), [2]);
  assert.deepEqual(await numbersOf(shiftJis, terms("表"), { encoding: "shift_jis" }), [1]);
  assert.deepEqual(await numbersOf(hex("A4 A2 A4 A4"), terms("△"), { encoding: "euc-jp" }), []);
  assert.deepEqual(await numbersOf("😀\n\ufffd\n", terms("\ud83d")), []);
});

test("the empty string matches every line, and an empty list none", async () => {
  assert.deepEqual(await valuesOf("a\n\nb", ""), ["a", "", "b"]);
  assert.deepEqual(await valuesOf("a\n\nb", []), []);
  assert.deepEqual(await missingTerms(bytes("\n"), ""), []);
  assert.deepEqual(await missingTerms(bytes(""), ""), [""]);
  assert.deepEqual(await missingTerms(bytes("a"), []), []);
});

test("the caller's patterns are neither changed nor resumed", async () => {
  const global = Object.freeze(Object.assign(/a/g, { lastIndex: 2 }));
  assert.deepEqual(await numbersOf("a\na\nba\n", global), [1, 2, 3]);
  assert.deepEqual(await numbersOf("a\na\nba\n", /a/y), [1, 2]);
  assert.deepEqual(await numbersOf("a\nb\n", runInNewContext("/b/")), [2]);
});

test("a term is found at every place in a line longer than a block", async () => {
  for (const term of ["needle", "n" + "e".repeat(300)]) {
    for (let at = 65_528; at < 65_540; at++) {
      assert.deepEqual(await numbersOf(`a\n${"e".repeat(at)}${term}\nb\n`, term), [2]);
    }
  }
});

test("context reaches across chunks, and has each line once", async () => {
  const input = chunks(..."1\n2\n3\n4\nx\n6\nx\n8\n9\n");
  const found = await findLines(input, "x", { before: 3, after: 1 }).toArray();
  const shown = found.map(({ value, terms }) => terms.length > 0 ? `[${value}]` : value);
  assert.equal(shown.join(" "), "2 3 4 [x] 6 [x] 8");
  assert.deepEqual(await numbersOf("1\nx\n3\n4\n", "x", { after: Infinity }), [2, 3, 4]);
});

test("context may be longer than many blocks", async () => {
  const text = "line of text\n".repeat(40_000) + "match\n";
  const expected = Array.from({ length: 20_001 }, (_, i) => 20_001 + i);
  assert.deepEqual(await numbersOf(text, "match", { before: 20_000 }), expected);
});

test("a skipped line keeps its number and its place in the context", async () => {
  const options = { maxRecordBytes: 3, oversize: "skip", before: 2 };
  assert.deepEqual(await numbersOf("1\n2\nxxxxxx\nx\n", "x", options), [2, 4]);
});

test("context keeps its offsets past 4 GiB", async () => {
  const start = 2 ** 40;
  const text = bytes("1\n2\nx\n");
  const source = {
    size: () => start + text.length,
    read: (at) => at < start ? bytes("\n") : text.subarray(at - start, at - start + 1),
  };
  const found = await findLines(source, "x", { start, before: 2, encoding: "utf-8" }).toArray();
  assert.deepEqual(found.map((line) => line.start - start), [0, 2, 4]);
});

fewAndMany("invert gives the lines that match no term", async (terms) => {
  const text = "a\nB\n\nc1\nd";
  assert.deepEqual(await valuesOf(text, terms("a", "b", /\d/), { invert: true }), ["B", "", "d"]);
  const options = { invert: true, ignoreCase: true };
  assert.deepEqual(await valuesOf(text, terms("b", /^$/, /C\d/), options), ["a", "d"]);
  assert.deepEqual(await valuesOf(text, terms(""), options), []);
  assert.deepEqual(await valuesOf(text, terms(), options), ["a", "B", "", "c1", "d"]);
});

fewAndMany("with invert, the context lines are those that have terms", async (terms) => {
  for (const input of [bytes("a\nab\nb\nx\na\nb\n"), chunks(..."a\nab\nb\nx\na\nb\n")]) {
    const found = findLines(input, terms("a", "b"), { invert: true, before: 2, after: 1 });
    assert.deepEqual((await found.toArray()).map(({ line, terms }) => [line, terms]), [
      [2, ["a", "b"]],
      [3, ["b"]],
      [4, []],
      [5, ["a"]],
    ]);
  }
});

test("invert does not take a skipped or malformed line for one that fails to match", async () => {
  const options = { invert: true, maxRecordBytes: 3, before: 1, after: 1 };
  assert.deepEqual(await numbersOf("a\nxxxxa\na\n", "a", { ...options, oversize: "skip" }), []);
  const truncated = await valuesOf("a\nxxxxa\na\n", "a", { ...options, oversize: "truncate" });
  assert.deepEqual(truncated, ["a", "xxx", "a"]);
  const { items, fault } = await drain(findLines(hex("62 0A 61 0A 61 0A E9 0A 62"), "a", options));
  assert.deepEqual(items.map((found) => found.line), [1, 2]);
  assert.deepEqual(fault, { code: "invalid_encoding", offset: 6 });
});

test("a pattern is listed once, though the line holds several of its literals", async () => {
  const terms = [/b|a|b/, "a", /a$/, "a"];
  const [found] = await findLines(bytes("ab\n"), terms).toArray();
  assert.deepEqual(found.terms, [terms[0], "a", "a"]);
});

test("a match does not wait for later input, and leaving cancels the input", async () => {
  const { stream, seen } = watched(["boot\nmatch\n"], { hang: true });
  for await (const found of findLines(stream, "match", { after: 2 })) {
    assert.equal(found.line, 2);
    break;
  }
  assert(seen.cancelled);
});

test("results have offsets, in decompressed bytes", async () => {
  const found = findLines(gzipSync("\ufeffab\nc\nb"), "b").withOffsets();
  assert.deepEqual(await found.toArray(), [
    { value: { value: "ab", line: 1, start: 0, end: 6, terms: ["b"] }, start: 0, end: 6 },
    { value: { value: "b", line: 3, start: 8, end: 9, terms: ["b"] }, start: 8, end: 9 },
  ]);
});

test("missingTerms stops, and cancels the input, once it has seen every term", async () => {
  const { stream, seen } = watched(forever("one\ntwo\n"));
  assert.deepEqual(await missingTerms(stream, ["two", /^o/]), []);
  assert(seen.cancelled);
});

test("missingTerms goes on looking for the rest after it has dropped common terms", async () => {
  const input = [...CROWD.map((term) => `${term}\n`.repeat(300)), "last\n"].map(bytes);
  const absent = /absent/;
  assert.deepEqual(await missingTerms(input, ["last", absent, ...CROWD, "#"]), [absent]);
});

test("an abort ends a search that waits for input", async () => {
  for (const search of [(...args) => findLines(...args).toArray(), missingTerms]) {
    const { stream, seen } = watched(["a\n"], { hang: true });
    const controller = new AbortController();
    const reason = new Error("enough");
    const onProgress = () => setTimeout(() => controller.abort(reason));
    await assert.rejects(search(stream, "b", { signal: controller.signal, onProgress }), reason);
    assert(seen.cancelled);
  }
});

test("bad terms and options are refused by the call itself", async () => {
  const input = bytes("a\n");
  for (const terms of [undefined, 1, ["a", null], [["a"]], new Set(["a"]), bytes("a")]) {
    assert.throws(() => findLines(input, terms), { name: "TypeError", message: /`terms`/ });
    await assert.rejects(missingTerms(input, terms), { name: "TypeError", message: /`terms`/ });
  }
  assert.throws(() => findLines(input, "a", { ignoreCase: 1 }), TypeError);
  assert.throws(() => findLines(input, "a", { invert: "yes" }), /`invert`/);
  assert.throws(() => findLines(input, "a", { before: Infinity }), RangeError);
  assert.throws(() => findLines(input, "a", { after: -1 }), RangeError);
  assert.throws(() => findLines(input, "a", { delimiter: bytes("\n") }), TypeError);
});
