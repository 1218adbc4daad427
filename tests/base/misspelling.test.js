import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import * as core from "@chunkwise/core";
import * as files from "@chunkwise/core/fs";
import { inFolder } from "../support/folders.js";

const text = () => new Blob(["a\nb\n"]);
const naming = (key, intended) => ({
  name: "TypeError",
  message: `There is no option \`${key}\`. Did you mean \`${intended}\`?`,
});

test("a misspelt option leaves the file of deleteLines as it was", () =>
  inFolder(async (path) => {
    writeFileSync(path, "a;b;c");
    const deleting = files.deleteLines(path, (line) => line.includes("b"), { delimeter: ";" });
    await assert.rejects(deleting, naming("delimeter", "delimiter"));
    assert.equal(readFileSync(path, "utf8"), "a;b;c");
  }));

test("a key is a misspelling by its case, one edit from five letters, or two from eight", () => {
  const meant = {
    CSV: "csv",
    End: "end",
    allowCr: "allowCR",
    strat: "start",
    star: "start",
    singal: "signal",
    resumee: "resume",
    delimitor: "delimiter",
    delemeter: "delimiter",
    max_recordBytes: "maxRecordBytes",
    maxRecordSize: "maxRecordBytes",
    encodng: "encoding",
  };
  for (const [key, intended] of Object.entries(meant)) {
    assert.throws(() => core.readLines(text(), { [key]: 1 }), naming(key, intended));
  }
});

test("other keys are ignored, since callers pass shared objects", async () => {
  const shared = {
    tsv: true, // One edit from a name of three letters.
    stark: undefined,
    single: true, // Two edits from a name of six.
    workerz: 2, // Near an option that readLines does not have.
    compress: true,
    headers: {},
    line: 3,
    "start end": 1,
    ["x".repeat(100_000)]: 1,
  };
  assert.deepEqual(await core.readLines(text(), shared).toArray(), ["a", "b"]);
});

test("every function refuses a misspelling of its own options", () =>
  inFolder(async (path) => {
    writeFileSync(path, "a\nb\n");
    const index = await core.LineIndex.build(text());
    const calls = [
      ["Size", "size", (o) => core.readChunks(text(), o)],
      ["remaindr", "remainder", (o) => new core.ChunkStream(o)],
      ["oversized", "oversize", (o) => new core.LineStream(o)],
      ["maxWaitMS", "maxWaitMs", (o) => core.batch([], o)],
      ["ignorecase", "ignoreCase", (o) => core.missingTerms(text(), "a", o)],
      ["inverse", undefined, (o) => core.findLines(text(), "a", o).toArray()],
      ["befor", "before", (o) => core.findLines(text(), "a", o)],
      ["part", "parts", (o) => core.partition(text(), o)],
      ["decompres", "decompress", (o) => core.checkpointAt(text(), 0, o)],
      ["onOverSize", "onOversize", (o) => index.read(text(), 1, 1, o)],
      ["Max", "max", (o) => new core.ByteReader(text()).readLine(o)],
      ["retrys", undefined, (o) => core.fromUrl("http://127.0.0.1/", o)],
      ["idlems", "idleMs", (o) => core.fromUrl("http://127.0.0.1/", o)],
      ["dryrun", "dryRun", (o) => files.deleteLines(path, () => true, o)],
      ["line", "lines", (o) => files.splitFile(path, o)],
      ["worker", "workers", (o) => files.countFile(path, o)],
      ["worker", "workers", (o) => files.mapFile(path, "mapper.js", o)],
      ["pollMS", "pollMs", (o) => files.followFile(path, o)],
    ];
    for (const [key, intended, call] of calls) {
      const calling = async () => await call({ [key]: 1 });
      if (intended) await assert.rejects(calling, naming(key, intended));
      else await calling();
    }
  }));
