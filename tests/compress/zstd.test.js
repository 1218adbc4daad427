import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import zlib from "node:zlib";
import { countLines, head, readChunks, readLines, readLinesReverse, tail } from "@chunkwise/core";
import { readCsv } from "@chunkwise/core/csv";
import { readJsonLines } from "@chunkwise/core/json";
import { fixture, numbered } from "../support/gzip_cases.js";
import { cutUp, drain, forever, refilling, watched } from "../support/inputs.js";
import { needs } from "../support/needs.js";
import { log, mixed, noise, pack, skippable } from "../support/packers.js";
import { forSeeds, random } from "../support/random.js";
import { checkZstd, frameHeader, rawBlock, runFrame, zstdCases } from "../support/zstd_cases.js";

const withZstd = needs("zstd");
const isNative = !!zlib.createZstdDecompress;
const MiB = 1024 * 1024;

async function unpack(input, options) {
  const chunks = [];
  const reading = readChunks(input, { decompress: "zstd", ...options });
  const error = await reading.forEach((chunk) => chunks.push(chunk)).catch((error) => error);
  return [Buffer.concat(chunks), error];
}

test("zstd is recognised, however it is cut", async () => {
  const lines = numbered(1000).split("\n").slice(0, -1);
  for (
    const bytes of [
      fixture("lines.txt.zst"),
      Buffer.concat([skippable(3), fixture("lines.txt.zst")]),
    ]
  ) {
    for (
      const input of [bytes, new Blob([bytes]), new Response(bytes), cutUp(bytes, random(1), 1)]
    ) {
      assert.deepEqual(await readLines(input).toArray(), lines);
    }
  }
  assert.deepEqual(await tail(fixture("lines.txt.zst"), 1), ["line 1000"]);
  await assert.rejects(readLinesReverse(fixture("lines.txt.zst")).toArray(), {
    code: "not_seekable",
    message: /zstd.*CompressedIndex/,
  });
});

test("text that begins like zstd is text", async () => {
  for (const text of ["(", "P*M", "P*M\n", "(µ/ý\n", "_*"]) {
    const pieces = cutUp(Buffer.from(text), random(1), 1);
    assert.deepEqual(await readLines(pieces).toArray(), [text.trim()]);
  }
});

test("each case gives its bytes and then its error, however it is cut", withZstd, async () => {
  for (const row of zstdCases()) {
    for (const most of row.bytes.length < 1000 ? [1, 7, MiB] : [5000, MiB]) {
      checkZstd(row, ...await unpack(refilling(cutUp(row.bytes, random(most), most))));
    }
  }
});

test("noise and zeros between text come back as they were", withZstd, async () => {
  const plain = mixed();
  for (const command of ["zstd -1", "zstd -12", "zstd -T2 -B512K"]) {
    const [output, error] = await unpack(pack(command, plain));
    assert(plain.equals(output) && !error, command);
  }
});

test("the checksum is right for every length of the last stripe", withZstd, async () => {
  for (let size = 0; size < 100; size++) {
    const plain = noise(size, size);
    assert.deepEqual(await unpack(pack("zstd", plain)), [plain, undefined]);
  }
});

test("a cut at any byte is an error, after whole lines only", withZstd, async () => {
  const lines = ["one", "two", "three", "four"];
  const first = pack("zstd", "one\ntwo\nth");
  const bytes = Buffer.concat([first, pack("zstd", "ree\nfour\n")]);
  for (let at = 4; at < bytes.length; at++) {
    if (at === first.length) continue;
    const { items, fault } = await drain(readLines(bytes.subarray(0, at)));
    const count = at < first.length - 4 ? 0 : at < bytes.length - 4 ? 2 : 4;
    assert.deepEqual([items, fault?.code], [lines.slice(0, count), "corrupt_zstd"], `cut at ${at}`);
  }
});

test("damage anywhere is an error, or changes nothing", withZstd, async () => {
  const plain = log(200_000);
  const packed = pack("zstd -5", plain);
  await forSeeds(150, async (rng) => {
    const bytes = Buffer.from(packed);
    const at = rng.chance(0.4) ? rng.int(4, 200) : rng.int(4, bytes.length - 1);
    bytes[at] ^= rng.int(1, 255);
    const [output, error] = await unpack(bytes);
    if (error) assert.match(error.code, /^(corrupt_zstd|unsupported)$/);
    else assert(plain.equals(output));
  });
});

test("damage that shows as bad text is named as a cause", async () => {
  const bytes = Buffer.concat([frameHeader(10), rawBlock(Buffer.from("a\xff\n", "latin1"), 1)]);
  await assert.rejects(head(bytes), { code: "invalid_encoding", message: /may be damaged/ });
});

test("references reach across many turns of a small window", withZstd, async () => {
  const plain = log(1_500_000);
  for (const log of [10, 17, 18]) {
    assert(plain.equals((await unpack(pack(`zstd -9 --zstd=wlog=${log}`, plain)))[0]), `${log}`);
  }
});

test("a frame that is not of its declared size is an error", async () => {
  for (const size of [2, 4]) {
    const bytes = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0x20, size, ...rawBlock("abc", 1)]);
    assert.equal((await unpack(bytes))[1].code, "corrupt_zstd");
  }
});

test("other data after the last frame can be ignored", withZstd, async () => {
  const bytes = Buffer.concat([pack("zstd", "a\nb"), Buffer.from("garbage")]);
  assert.deepEqual(await readLines(bytes, { trailing: "ignore" }).toArray(), ["a", "b"]);
  assert.deepEqual(await drain(readLines(bytes)), {
    items: ["a", "b"],
    fault: { code: "corrupt_zstd", offset: 3 },
  });
});

test("maxWindowBytes sets the largest window, up to 2 GiB", withZstd, async () => {
  const wide = pack("zstd --long=31", "a\nb\n");
  await assert.rejects(head(wide), { code: "unsupported", message: /maxWindowBytes: 2147483648/ });
  assert.deepEqual(await head(wide, 2, { maxWindowBytes: 2 ** 31 }), ["a", "b"]);
  assert.deepEqual(await head(pack("zstd --long=27", "a\n")), ["a"]);
  await assert.rejects(head(runFrame(10, 1), 1, { maxWindowBytes: 65536 }), /maxWindowBytes/);
  assert.throws(() => readLines(wide, { maxWindowBytes: "big" }), TypeError);
});

test("references from far back are read right, or refused", withZstd, async () => {
  const far = noise(MiB / 4);
  const apart = (mib) => Buffer.concat([far, Buffer.alloc(mib * MiB), far]);
  const packed = (plain) => pack(`zstd -1 --long=27 --stream-size=${plain.length}`, plain);
  for (const [mib, isRead] of [[33, true], [65, isNative]]) {
    const plain = apart(mib);
    const bytes = packed(plain);
    assert(bytes.length < 1.2 * far.length);
    const [output, error] = await unpack(bytes);
    if (isRead) assert(plain.equals(output) && !error);
    else assert.deepEqual([output.length, error.code], [0, "unsupported"]);
  }
});

test("a live stream gives the lines of each block at once, and break cancels it", async () => {
  const { stream, seen } = watched([frameHeader(20), rawBlock("a\n", 0)], { hang: true });
  for await (const line of readLines(stream)) {
    assert.equal(line, "a");
    break;
  }
  assert(seen.cancelled);
});

test("endless output is made only as it is taken", async () => {
  const blocks = Buffer.from(Array(1000).fill([2, 0, 16, 10]).flat());
  const { stream, seen } = watched(function* () {
    yield frameHeader(20);
    yield* forever(blocks);
  }());
  assert.equal((await head(stream, 300_000)).length, 300_000);
  assert(seen.pulls <= 3 && seen.cancelled);
});

test("an error of the source passes through, after the lines before it", async () => {
  const error = new Error("unplugged");
  const lines = [];
  const { stream } = watched([frameHeader(20), rawBlock("a\nb", 0)], { error });
  await assert.rejects(readLines(stream).forEach((line) => lines.push(line)), (e) => e === error);
  assert.deepEqual(lines, ["a"]);
});

test("zstd and gzip may lie inside each other, but not three deep", withZstd, async () => {
  const layered = (...commands) => commands.reduce((bytes, tool) => pack(tool, bytes), "a\nb\n");
  assert.equal(await countLines(layered("zstd", "gzip")), 2);
  assert.equal(await countLines(layered("gzip", "zstd")), 2);
  await assert.rejects(countLines(layered("zstd", "gzip", "zstd")), /three times/);
});

test("values and encodings are read inside zstd", withZstd, async () => {
  const utf16 = pack("zstd", Buffer.from("\ufeffa;b\r\né;2\r\n", "utf16le"));
  assert.deepEqual(await readCsv(utf16).toArray(), [{ a: "é", b: "2" }]);
  const options = { maxWindowBytes: 4 * MiB };
  assert.deepEqual(await readJsonLines(pack("zstd", "[1]\n2\n"), options).toArray(), [[1], 2]);
});
