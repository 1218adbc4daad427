import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  countLines,
  head,
  lineAt,
  LineStream,
  readChunks,
  readLines,
  readLinesReverse,
  readRecords,
  readRecordsReverse,
  SplitStream,
  tail,
} from "@chunkwise/core";
import { anyInput, anySeekable, cutUp, drain, faultOf, watched } from "../support/inputs.js";
import { oracle, outcomeOf } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";
import { sample } from "../support/samples.js";

/** Registers a property for many small samples, and for a few that span many blocks. */
function property(name, allow, check) {
  test(name, () => forSeeds(600, (rng) => check(sample(rng, allow), rng)));
  test(`${name}, across blocks`, () =>
    forSeeds(12, (rng) => check(sample(rng, { ...allow, large: true }), rng)));
}

/** Compares item by item, which is quick and keeps a failure's message short. */
function assertItems(actual, expected) {
  const show = ({ value, start, end } = {}) =>
    `${start}-${end} ${value instanceof Uint8Array ? Buffer.from(value).toString("hex") : value}`;
  for (let i = 0; i < Math.max(actual.length, expected.length); i++) {
    assert.equal(show(actual[i]), show(expected[i]));
  }
}

async function assertReads(read, records, options, backward = false) {
  const oversize = [];
  const { items, fault } = await drain(
    read({ ...options, onOversize: (span) => oversize.push(span) }).withOffsets(),
  );
  const expected = outcomeOf(records);
  assertItems(items, expected.items);
  assert.deepEqual(oversize, expected.oversize);
  if (backward && fault?.code === "record_too_large") {
    const { start, end } = records.find((record) => record.fault);
    assert(fault.offset >= start && fault.offset < end);
    fault.offset = start;
  }
  assert.deepEqual(fault, expected.fault);
}

/** The first `n` values among these records, or the code of the fault that comes before. */
function firstValues(records, n) {
  const { items, fault } = outcomeOf(records);
  return items.length < n && fault ? fault.code : items.slice(0, n).map((item) => item.value);
}

const orCode = (promise) => promise.catch((error) => faultOf(error).code);

for (
  const [text, forward, backward, Transform] of [
    [true, readLines, readLinesReverse, LineStream],
    [false, readRecords, readRecordsReverse, SplitStream],
  ]
) {
  const what = text ? "lines" : "byte records";
  property(
    `${what} agree with the oracle`,
    { text },
    ({ data, options, saved }, rng) =>
      assertReads((o) => forward(anyInput(data, rng), o), oracle(data, options, saved), options),
  );

  property(`${what} in reverse agree with the oracle`, { text, csv: false }, (given, rng) => {
    const { data, options, saved } = given;
    const records = oracle(data, options, saved).reverse();
    return assertReads((o) => backward(anySeekable(data, rng), o), records, options, true);
  });

  test(`${what} from a transform stream agree with the oracle`, () =>
    forSeeds(200, (rng) => {
      const { data, options, saved } = sample(rng, { text });
      const read = (o) => watched(cutUp(data, rng, 9)).stream.pipeThrough(new Transform(o));
      return assertReads(read, oracle(data, options, saved), options);
    }));
}

property(
  "CSV agrees with the oracle on the separator, escapes and blanks",
  { csv: "always" },
  ({ data, options, saved }, rng) =>
    assertReads((o) => readLines(anyInput(data, rng), o), oracle(data, options, saved), options),
);

test("lines from gzip agree with the oracle", () =>
  forSeeds(120, (rng) => {
    const { data, options, saved } = sample(rng, { large: rng.chance(0.04) });
    const members = [...cutUp(data, rng, data.length), new Uint8Array(0)].map((part) =>
      gzipSync(part)
    );
    const packed = new Uint8Array(Buffer.concat(members));
    const read = (o) => readLines(anyInput(packed, rng), o);
    return assertReads(read, oracle(data, options, saved), options);
  }));

property("countLines agrees with the oracle", {}, async ({ data, options, saved }, rng) => {
  const records = oracle(data, { ...options, maxRecordBytes: Infinity, invalid: "replace" }, saved);
  const expected = records.find((record) => record.fault)?.fault.code ?? records.length;
  assert.equal(await orCode(countLines(anyInput(data, rng), options)), expected);
});

property("head, tail and lineAt agree with the oracle", {}, async (given, rng) => {
  const { data, options, saved } = given;
  const records = oracle(data, options, saved);
  const n = rng.int(0, records.length + 1);
  assert.deepEqual(await orCode(head(anyInput(data, rng), n, options)), firstValues(records, n));

  // Past a record whose end is unclear, no record has a number, nor is any the last.
  const unclear = records.find((record) => record.unclear);
  if (unclear && unclear.fault.code !== "unsupported") return;
  const last = unclear && n > 0 ? "unsupported" : firstValues(records.toReversed(), n);
  const expected = typeof last === "string" ? last : last.reverse();
  assert.deepEqual(await orCode(tail(anyInput(data, rng), n, options)), expected);

  // A record that is passed as too large is followed only to the end of the range.
  const hidesRest = ({ quoted, fault, end }) =>
    quoted && (fault.code === "unclosed_quote" || end < (options.end ?? Infinity));
  const { fault, value } = records[n] ??
    (records.some(hidesRest) ? { fault: { code: "unclosed_quote" } } : unclear ?? {});
  assert.equal(await orCode(lineAt(anyInput(data, rng), n + 1, options)), fault?.code ?? value);
});

property(
  "any cut points hand out every line exactly once",
  { csv: false, range: false, faults: false },
  async ({ data, options, saved }, rng) => {
    const cuts = [0, ...Array.from({ length: 4 }, () => rng.int(0, data.length)), data.length];
    cuts.sort((a, b) => a - b);
    const ranges = await Promise.all(
      cuts.slice(1).map((end, i) =>
        readLines(anyInput(data, rng), { ...options, start: cuts[i], end }).withOffsets().toArray()
      ),
    );
    assertItems(ranges.flat(), outcomeOf(oracle(data, options, saved)).items);
  },
);

property("chunks are the bytes of their range", { text: false }, async ({ data }, rng) => {
  const start = rng.chance(0.5) ? 0 : rng.int(0, data.length + 2);
  const end = rng.chance(0.5) ? undefined : rng.int(start, data.length + 2);
  const size = rng.int(1, rng.pick([4, 300]) + (data.length >> 4)) + (data.length >> 11);
  const remainder = rng.pick(["keep", "drop", "error"]);
  const wanted = data.subarray(start, end);
  const expected = [];
  for (let at = 0; at < wanted.length; at += size) {
    const value = wanted.subarray(at, at + size);
    expected.push({ value, start: start + at, end: start + at + value.length });
  }
  const short = wanted.length % size > 0 && remainder !== "keep" ? expected.pop() : undefined;
  const options = { start, end, size, remainder };
  const { items, fault } = await drain(readChunks(anyInput(data, rng), options).withOffsets());
  assertItems(items, expected);
  const refused = short && remainder === "error";
  assert.deepEqual(fault, refused ? { code: "unexpected_end", offset: short.start } : undefined);

  const arrived = await readChunks(anyInput(data, rng), { start, end }).toArray();
  assert(Buffer.concat(arrived).equals(wanted));
  assert(arrived.every((chunk) => chunk.length > 0));
});

test("reverse reading agrees with forward over many windows, whose buffers are reused", () =>
  forSeeds(6, async (rng) => {
    const delimiter = rng.pick([undefined, "\n\n", "<end>"]);
    const parts = [];
    for (let size = 0; size < 6_000_000; size += parts.at(-1).length) {
      const length = rng.chance(0.0002) ? rng.int(0, 1_500_000) : rng.int(0, 300);
      parts.push(`${parts.length}`.repeat(length / 4) + (delimiter ?? rng.pick(["\n", "\r\n"])));
    }
    const data = new TextEncoder().encode(parts.join(""));
    const options = {
      delimiter,
      disposition: rng.pick(["discard", "suffix", "prefix"]),
      maxRecordBytes: rng.pick([undefined, 350, 100_000]),
      oversize: rng.pick(["skip", "truncate"]),
      start: rng.pick([0, rng.int(0, 999_999)]),
    };
    const forward = await readLines(data, options).withOffsets().toArray();
    const backward = await readLinesReverse(new Blob([data]), options).withOffsets().toArray();
    assert(JSON.stringify(backward.reverse()) === JSON.stringify(forward), "The records differ");
  }));
