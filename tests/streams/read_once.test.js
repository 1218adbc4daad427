// A result stream that has been read must not pass for an empty one, nor its records for a text.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { Stream } from "node:stream";
import { test } from "node:test";
import {
  batch,
  ByteReader,
  countLines,
  joinLines,
  readChunks,
  readLines,
  readRecords,
  readRecordsReverse,
  Records,
} from "@chunkwise/core";
import { readCsv } from "@chunkwise/core/csv";
import { duplicateLines, fromFile, sortLines, writeLines } from "@chunkwise/core/fs";
import { readJsonLines } from "@chunkwise/core/json";
import { inFolder } from "../support/folders.js";
import { bytes } from "../support/inputs.js";

const ALREADY_READ = { name: "TypeError", message: /already read/ };

async function drain(stream) {
  const values = [];
  const reader = stream.getReader();
  for (let step; !(step = await reader.read()).done;) values.push(step.value);
  reader.releaseLock();
  return values;
}

const consumers = {
  forEach: (lines) => lines.forEach(() => {}),
  "forEach that throws": (lines) =>
    lines.forEach(() => assert.fail("stop")).catch((error) => {
      if (error.message !== "stop") throw error;
    }),
  toArray: (lines) => lines.toArray(),
  async loop(lines) {
    for await (const _ of lines);
  },
  async "loop with break"(lines) {
    for await (const _ of lines) break;
  },
  batches: (lines) => lines.batches().return(),
  take: (lines) => lines.take(1).toArray(),
  "take none": (lines) => lines.take(0).toArray(),
  drop: (lines) => lines.drop(1).toArray(),
  map: (lines) => lines.map(String).toArray(),
  "cancelled filter": (lines) => lines.filter(Boolean).cancel(),
  withOffsets: (lines) => lines.withOffsets().toArray(),
  withLineNumbers: (lines) => lines.withLineNumbers().toArray(),
  batch: (lines) => batch(lines, 2).toArray(),
  joinLines: (lines) => drain(joinLines(lines)),
  pipeTo: (lines) => lines.pipeTo(new WritableStream()),
  pipeThrough: (lines) => drain(lines.pipeThrough(new TransformStream())),
  tee: (lines) => Promise.all(lines.tee().map(drain)),
};

test("whatever has read a stream, nothing else takes it for an empty one", async () => {
  for (const [firstName, first] of Object.entries(consumers)) {
    for (const [name, second] of Object.entries(consumers)) {
      const lines = readLines(bytes("a\nb\nc\n"));
      await first(lines);
      await assert.rejects(async () => await second(lines), ALREADY_READ, `${firstName}, ${name}`);
    }
  }
});

test("writing the rest of a stream that was read leaves the file as it is", () =>
  inFolder(async (path) => {
    writeFileSync(path, "id\n1\n");
    const lines = readLines(fromFile(path));
    assert.deepEqual(await lines.take(1).toArray(), ["id"]);
    await assert.rejects(writeLines(path, lines), ALREADY_READ);
    const written = readLines(fromFile(path));
    await writeLines(`${path}.copy`, written);
    await assert.rejects(writeLines(path, written), ALREADY_READ);
    assert.equal(readFileSync(path, "utf8"), "id\n1\n");
  }));

test("chunks that were read are no input, and a reader uses up its chunks", async () => {
  const readers = [
    countLines,
    (chunks) => readLines(chunks).take(1).toArray(),
    (chunks) => readCsv(chunks).toArray(),
    (chunks) => sortLines(Promise.resolve(chunks)).toArray(),
    (chunks) => new ByteReader(chunks).rest().toArray(),
  ];
  for (const first of readers) {
    for (const second of readers) {
      const chunks = readChunks(bytes("a\nb\n"));
      await first(chunks);
      await assert.rejects(second(chunks), ALREADY_READ);
    }
  }
});

test("getReader and preventCancel are as on any stream", async () => {
  const looped = readLines(bytes("a\nb\n"));
  for await (const _ of looped.values({ preventCancel: true })) break;
  for await (const line of looped.values({ preventCancel: true })) assert.equal(line, "b");
  assert.deepEqual(await looped.toArray(), []);
  assert.deepEqual(await drain(looped), []);

  const drained = readLines(bytes("a\n"));
  assert.deepEqual([await drain(drained), await drained.toArray()], [["a"], []]);

  const piped = readLines(bytes("a\nb\n"));
  await assert.rejects(piped.pipeTo("no stream"), TypeError);
  await assert.rejects(
    piped.pipeTo(new WritableStream(), { preventCancel: true, signal: AbortSignal.abort() }),
  );
  assert.deepEqual(await piped.toArray(), ["a", "b"]);
});

test("a stream that has failed gives its error again", async () => {
  const lines = readLines(Uint8Array.of(0x61, 0x0a, 0xe9, 0x0a));
  for (const _ of [1, 2]) await assert.rejects(lines.toArray(), { code: "invalid_encoding" });
});

test("records that have lost their delimiters are no input for a reader of text", async () => {
  const text = bytes("1\n2\n3\n");
  const inputs = [
    () => readRecords(text),
    () => readRecords(bytes("1\r\n2\r\n"), { delimiter: "\n" }),
    () => readRecords(bytes("\n1\n")),
    () => readRecords(bytes("\n\n\n")),
    () => readRecordsReverse(text),
    () => readRecords(text).filter(Boolean).drop(1).take(2),
    () => Promise.resolve(readRecords(text)),
  ];
  for (const input of inputs) {
    const refusal = { name: "TypeError", message: /without their delimiters.*suffix/ };
    for (const read of [readJsonLines, readCsv, readLines, sortLines]) {
      await assert.rejects(read(input()).toArray(), refusal);
    }
    await assert.rejects(countLines(input()), refusal);
  }
});

test("they are with their delimiters, after a map, and for a reader of chunks", async () => {
  const text = bytes("1\n2\n");
  const suffixed = readRecords(text, { disposition: "suffix" });
  assert.deepEqual(await readJsonLines(suffixed).toArray(), [1, 2]);
  // Sections of a text have line ends of their own.
  const sections = readRecords(bytes("title\n---\n1\n---\n2"), { delimiter: "---\n" });
  assert.deepEqual(await readJsonLines(sections.drop(1)).toArray(), [1, 2]);
  const marked = readRecords(bytes("---\n1\n---\n---\n2"), { delimiter: "---\n" });
  assert.deepEqual(await readJsonLines(marked).toArray(), [1, 2]);
  const ended = readRecords(text).map((record) => Uint8Array.of(...record, 0x0a));
  assert.deepEqual(await readJsonLines(ended).toArray(), [1, 2]);
  assert.deepEqual(await readChunks(readRecords(text), { size: 2 }).toArray(), [bytes("12")]);
});

test("a sort refuses strings that are lines, and takes those that are pieces of a text", async () => {
  async function* strings(...texts) {
    yield* texts;
  }
  const refusal = { name: "TypeError", message: /joinLines\(lines\)/ };
  for (const sort of [sortLines, duplicateLines]) {
    await assert.rejects(sort(strings("b", "a", "d")).toArray(), refusal);
    await assert.rejects(sort(Promise.resolve(strings("b", "a"))).toArray(), refusal);
    await assert.rejects(sort(strings(..."abcdefgh"), { maxRecordBytes: 4 }).toArray(), refusal);
  }
  const old = new Stream();
  const sorting = assert.rejects(sortLines(old).toArray(), refusal);
  for (const text of "bad") old.emit("data", text);
  old.emit("end");
  await sorting;
  assert.deepEqual(await sortLines(joinLines(strings("b", "a", "d"))).toArray(), ["a", "b", "d"]);
  assert.deepEqual(await sortLines(strings("b", "b\na", "d")).toArray(), ["ad", "bb"]);
  assert.deepEqual(await sortLines(strings("b", ";a"), { delimiter: ";" }).toArray(), ["a", "b"]);
  assert.deepEqual(await sortLines(strings("one", "")).toArray(), ["one"]);
});

test("only a reader makes a Records", () => {
  for (const given of [undefined, {}, [], new Uint8Array(1)]) {
    assert.throws(() => new Records(given), /come from a reader/);
  }
});
