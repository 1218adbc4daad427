import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { deflateSync, gzipSync } from "node:zlib";
import {
  checkpointAt,
  countLines,
  findLines,
  readLines,
  readLinesReverse,
  readRecords,
  tail,
} from "@chunkwise/core";
import { CompressedIndex, fromCompressed } from "@chunkwise/core/compress";
import { readCsv } from "@chunkwise/core/csv";
import { followFile } from "@chunkwise/core/fs";
import { readJsonLines } from "@chunkwise/core/json";
import { inFolder } from "../support/folders.js";
import { fixture } from "../support/gzip_cases.js";
import { anySeekable, shortReads } from "../support/inputs.js";
import { needs } from "../support/needs.js";
import { flipped, log, pack } from "../support/packers.js";
import { forSeeds } from "../support/random.js";

const stored = async (...args) => JSON.parse(JSON.stringify(await checkpointAt(...args)));
const changed = { code: "source_changed" };

test("resuming after any record gives the rest, as on the plain file", needs("zstd"), async () => {
  const samples = [
    [readLines, "\ufeffone\r\n\ntwo\rthree"],
    [readLines, Buffer.from("\ufeffé\n✊\n", "utf16le")],
    [readJsonLines, '{"a":1}\n\n[2]\n3\n'],
    [readCsv, '\ufeffsep=;\na;b\n1;"x\ny"\n2;z\n'],
    [
      (input, options) => findLines(input, "o", options).map(({ value }) => value),
      "one\nsix\ntwo\n",
    ],
  ];
  for (const [read, text] of samples) {
    const plain = Buffer.from(text);
    const records = await read(plain).withOffsets().toArray();
    for (const packed of [gzipSync(plain), pack("zstd", plain), gzipSync(pack("zstd", plain))]) {
      for (const [i, offset] of [0, ...records.map(({ end }) => end)].entries()) {
        const resume = await stored(packed, offset);
        assert.equal(resume.version, 2);
        assert.deepEqual(await read(packed, { resume }).withOffsets().toArray(), records.slice(i));
      }
    }
  }
});

test("a long input resumes anywhere, for every forward reader", async () => {
  const plain = log(600_000);
  const packed = gzipSync(plain);
  const records = await readLines(plain).withOffsets().toArray();
  await forSeeds(10, async (rng) => {
    const done = rng.int(1, records.length - 2);
    const resume = await stored(anySeekable(packed, rng), records[done].start);
    const input = anySeekable(packed, rng);
    assert.equal(await countLines(input, { resume }), records.length - done);
    assert.deepEqual(
      await tail(input, Infinity, { resume }),
      records.slice(done).map((r) => r.value),
    );
    const end = records[done + 1].start;
    assert.deepEqual(await readLines(input, { resume, end }).toArray(), [records[done].value]);
  });
});

test("through an index, resuming unpacks only what comes after", async () => {
  const plain = log(2_000_000);
  const packed = shortReads(gzipSync(plain));
  const source = fromCompressed(packed, await CompressedIndex.build(packed, { spacing: 1 }));
  const last = await readLinesReverse(plain).withOffsets().take(1).toArray();
  const resume = await stored(packed, last[0].start);
  packed.bytesRead = 0;
  assert.deepEqual(await readLines(source, { resume }).withOffsets().toArray(), last);
  assert(packed.bytesRead < packed.size() / 2);
  await assert.rejects(countLines(source, { resume: await stored(gzipSync("a\n"), 2) }), changed);
});

test("one made through an index is refused without it, with two ways that work", async () => {
  const packed = gzipSync("a\nb\n");
  const source = fromCompressed(packed, await CompressedIndex.build(packed));
  const resume = await stored(source, 2);
  for (const decompress of [undefined, "gzip"]) {
    await assert.rejects(readLines(packed, { resume, decompress }).toArray(), {
      code: "not_seekable",
      message: decompress
        ? /checkpoint.*`fromCompressed\(.*`checkpointAt\(input, 2, \{ decompress \}\)`/
        : /checkpoint.*`fromCompressed\(.*`checkpointAt\(input, 2\)`/,
    });
  }
  assert.deepEqual(await readLines(source, { resume }).toArray(), ["b"]);
  assert.deepEqual(await readLines(packed, { resume: await stored(packed, 2) }).toArray(), ["b"]);
});

test("a checkpoint unpacks nothing, and resuming decodes nothing before it", async () => {
  const bad = Buffer.concat([Buffer.from("a\n\xff\n", "latin1"), log(600_000)]);
  const source = shortReads(gzipSync(bad));
  const resume = await stored(source, 4);
  assert(source.bytesRead < 3000);
  assert.equal((await readLines(source, { resume }).toArray()).length, await countLines(bad) - 2);
});

test("members that were added since are read, but not as the end of a delivered line", async () => {
  const grown = (text) => Buffer.concat([gzipSync(text), gzipSync("c\n")]);
  const resumed = async (text) =>
    readLines(grown(text), { resume: await stored(gzipSync(text), text.length) }).toArray();
  assert.deepEqual(await resumed("a\nb\n"), ["c"]);
  await assert.rejects(resumed("a\nb"), { ...changed, message: /inside a record/ });
});

test("any other input is refused", async () => {
  const plain = log(100_000);
  const packed = gzipSync(plain);
  const [{ end }] = await readLines(plain).withOffsets().take(1).toArray();
  const resume = await stored(packed, end);
  const edited = gzipSync(flipped(plain, 50_000));
  for (const other of [edited, packed.subarray(0, -1), plain, gzipSync(""), Buffer.alloc(0)]) {
    await assert.rejects(readLines(other, { resume }).toArray(), changed);
  }
  // Its offset counts unpacked bytes, which these two do not see.
  await assert.rejects(readRecords(packed, { resume }).toArray(), changed);
  await assert.rejects(countLines(packed, { resume, decompress: false }), changed);
  await assert.rejects(countLines([packed], { resume }), { code: "not_seekable" });
  await assert.rejects(readLinesReverse(packed, { resume }).toArray(), { code: "not_seekable" });
  await assert.rejects(
    countLines(packed, { resume: await stored(packed, plain.length + 1) }),
    changed,
  );
  await inFolder(async (path) => {
    writeFileSync(path, plain);
    await assert.rejects(followFile(path, { from: resume, onReset() {} }).toArray(), changed);
  });
});

test("a damaged checkpoint is bad_format", async () => {
  const packed = gzipSync("a\nb\n");
  const good = await stored(packed, 2);
  const plain = await stored(Buffer.from("a\nb\n"), 2);
  const digits = [...good.fingerprint].map((digit, i) => ({
    fingerprint: good.fingerprint.slice(0, i) + (digit === "0" ? 1 : 0) +
      good.fingerprint.slice(i + 1),
  }));
  for (
    const change of [{ offset: 4 }, { version: 1 }, { fingerprint: plain.fingerprint }, ...digits]
  ) {
    await assert.rejects(countLines(packed, { resume: { ...good, ...change } }), {
      code: "bad_format",
    });
  }
});

test("it works with `decompress`, for bytes and for other formats", async () => {
  const inflate = (stream) => stream.pipeThrough(new DecompressionStream("deflate"));
  for (
    const [packed, decompress] of [[gzipSync("a\nb\n"), "gzip"], [deflateSync("a\nb\n"), inflate]]
  ) {
    const resume = await stored(packed, 2, { decompress });
    assert.deepEqual(await readRecords(packed, { resume, decompress }).toArray(), [
      Uint8Array.of(98),
    ]);
  }
});

test("the stored checkpoints of version 2 open", async () => {
  const path = new URL("../fixtures/checkpoint/v2.json", import.meta.url);
  const files = Object.entries(JSON.parse(readFileSync(path, "utf8")));
  assert.equal(files.length, 3);
  for (const [name, resume] of files) {
    assert.deepEqual(await readLines(fixture(name), { resume }).toArray(), [
      "line 999",
      "line 1000",
    ]);
    assert.deepEqual(await checkpointAt(fixture(name), resume.offset), resume);
  }
});
