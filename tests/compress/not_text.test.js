// Packed and binary input is unpacked or refused. It is never read as text.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Readable } from "node:stream";
import { test } from "node:test";
import zlib, { gzipSync } from "node:zlib";
import {
  ByteReader,
  checkpointAt,
  countLines,
  head,
  partition,
  readChunks,
  readLines,
  readRecords,
  tail,
} from "@chunkwise/core";
import { fixture, numbered } from "../support/gzip_cases.js";
import { bytes, drain, watched } from "../support/inputs.js";
import { forSeeds } from "../support/random.js";

const lines = (input, options) => readLines(input, options).toArray();
const byteByByte = (data) => Array.from(data, (byte) => Uint8Array.of(byte));
const refusal = (message) => ({ code: "unsupported", message });

const FORMATS = {
  "lines.tar": /a tar archive/,
  "lines.v7.tar": /a tar archive/,
  "lines.txt.lz4": /lz4/,
  "lines.legacy.lz4": /lz4/,
  "lines.7z": /7z/,
  "lines.txt.lz": /lzip/,
  "lines.txt.lzma": /lzma/,
  "lines.txt.Z": /\.Z/,
  "lines.txt.xz": /xz/,
  "lines.cpio": /cpio/,
  "lines.sqlite": /SQLite/,
  "lines.txt.br": /binary data.*brotli/,
};
const samples = [
  ...Object.entries(FORMATS).map(([name, message]) => [name, fixture(name), message]),
  ["deflate", zlib.deflateSync(numbered(1000)), /binary data/],
  ["the start of Parquet", bytes("PAR1\x15\x04\x15\x10\nPAR1"), /Parquet/],
  [
    "the start of a PDF",
    Buffer.from("%PDF-1.7\r\n%\xe2\xe3\xcf\xd3\r\n1 0 obj\r\n", "latin1"),
    /PDF/,
  ],
  [
    "the start of a PDF in ASCII",
    bytes("%PDF-1.4\n% by hand\n1 0 obj\n<< /Type /Catalog >>\n"),
    /PDF/,
  ],
];

for (const [name, data, message] of samples) {
  test(`${name} is refused by name, also inside gzip`, async () => {
    for (const input of [data, byteByByte(data), gzipSync(data), gzipSync(gzipSync(data))]) {
      await assert.rejects(countLines(input), refusal(message));
    }
    await assert.rejects(lines(data), refusal(message));
    await assert.rejects(lines(gzipSync(data), { decompress: "gzip" }), refusal(message));
    await assert.rejects(tail(data, 1), refusal(message));
    await assert.rejects(partition(data, { parts: 2 }), refusal(message));
    const records = await readRecords(data, { disposition: "suffix" }).toArray();
    assert(Buffer.concat(records).equals(data));
    assert.equal(await countLines(data, { decompress: false, encoding: "utf-8" }), records.length);
  });
}

test("noise is refused, also where its NULs make it look like UTF-16", () =>
  forSeeds(300, async (rng) => {
    const noise = Uint8Array.from({ length: 2000 }, () => rng.int(0, 255));
    await assert.rejects(countLines(noise), refusal(/binary data/));
  }));

test("naming an encoding does not make an archive text", async () => {
  const options = { encoding: "latin1", invalid: "replace" };
  await assert.rejects(lines(fixture("lines.tar"), options), refusal(/tar/));
});

test("a database can have a checkpoint, for a reader of bytes", async () => {
  assert.equal((await checkpointAt(fixture("lines.sqlite"), 100)).offset, 100);
});

test("text that only begins like a format is text, and does not hold up a live stream", async () => {
  const starts = ["PAR1", "PAR1,PAR2", "%PDF-1.4", "%PDF-1.4 was found", "SQLite format 3", "7z"];
  const ustar = `${"x".repeat(148)}0012345 ${"x".repeat(101)}ustar${"x".repeat(300)}`;
  for (
    const line of [...starts, "LZIP", "Obj\x011\x012", "Rar!", "!<arch>", "070701", "BZh9", ustar]
  ) {
    assert.deepEqual(await lines(bytes(`${line}\n1 0 objects\n`)), [line, "1 0 objects"]);
    assert.deepEqual(await head(watched([`${line}\n`], { hang: true }).stream, 1), [line]);
  }
  const names = await lines(bytes("SQLite format 3\0notes\0"), { delimiter: "\0" });
  assert.deepEqual(names, ["SQLite format 3", "notes"]);
});

test("a log with binary junk after its first lines is still read up to there", async () => {
  const data = Buffer.concat([bytes("the service has started\n"), fixture("lines.txt.br")]);
  const { items, fault } = await drain(readLines(data));
  assert.deepEqual([items, fault.code], [["the service has started"], "invalid_encoding"]);
});

test("a second layer of gzip is unpacked, and a third is refused", async () => {
  const twice = gzipSync(gzipSync(numbered(5000)));
  assert.equal(await countLines(twice), 5000);
  assert.equal(await countLines(byteByByte(twice), { decompress: "gzip" }), 5000);
  assert.deepEqual(await tail(twice, 1), ["line 5000"]);
  await assert.rejects(countLines(gzipSync(twice)), refusal(/three times/));
  const once = await readChunks(twice, { decompress: "gzip" }).toArray();
  assert(Buffer.concat(once).equals(gzipSync(numbered(5000))));
});

test("data after gzip is an error after every record, unless it is to be ignored", async () => {
  const packed = gzipSync("a\nb\nc");
  const followed = (data, after = "\n") => Buffer.concat([data, bytes(after)]);
  const inputs = [
    followed(packed),
    followed(packed, "\0\0signed"),
    gzipSync(followed(packed)),
    followed(gzipSync(packed)),
  ];
  for (const input of [...inputs, ...inputs.map(byteByByte)]) {
    const { items, fault } = await drain(readLines(input));
    assert.deepEqual([items, fault.code], [["a", "b", "c"], "corrupt_gzip"]);
    await assert.rejects(countLines(input), /other data follows.*`trailing: "ignore"`/);
    assert.deepEqual(await lines(input, { trailing: "ignore" }), ["a", "b", "c"]);
    assert.deepEqual(await lines(input, { end: 3 }), ["a", "b"]);
  }

  const chunks = await drain(readChunks(inputs[0], { decompress: "gzip", size: 3 }));
  assert.deepEqual([chunks.items, chunks.fault.code], [
    [bytes("a\nb"), bytes("\nc")],
    "corrupt_gzip",
  ]);
  const reader = new ByteReader(inputs[0], { decompress: "gzip" });
  for (const line of "abc") assert.equal(await reader.readLine(), line);
  await assert.rejects(reader.readLine(), /other data follows/);
  await assert.rejects(reader.atEnd(), /other data follows/);
});

test("ignoring what follows gzip does not hide a member that is cut short", async () => {
  const data = Buffer.concat([gzipSync("a\n"), gzipSync("b\n").subarray(0, 12)]);
  await assert.rejects(lines(data, { trailing: "ignore" }), /cut short/);
});

test("a decompress function may return any input", async () => {
  const whole = async (compressed) =>
    zlib.brotliDecompressSync(await new Response(compressed).arrayBuffer());
  const ways = [
    (compressed) => Readable.from(compressed).pipe(zlib.createBrotliDecompress()),
    whole,
    async (compressed) => new Blob([await whole(compressed)]),
    async function* (compressed) {
      yield await whole(compressed);
    },
  ];
  for (const decompress of ways) {
    assert.equal(await countLines(fixture("lines.txt.br"), { decompress }), 1000);
  }
  await assert.rejects(countLines(new Uint8Array(99).fill(0x11), { decompress: ways[0] }));
});

test("a decompress function that leaves its argument unread is refused, not waited for", async () => {
  for (
    const decompress of [
      () => new DecompressionStream("gzip"),
      () => Promise.resolve(zlib.createGunzip()),
    ]
  ) {
    await assert.rejects(lines(gzipSync("a\n"), { decompress }), /must pipe its argument/);
  }
});
