import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import zlib from "node:zlib";
import * as core from "@chunkwise/core";
import { CompressedIndex, fromCompressed } from "@chunkwise/core/compress";
import { readCsv } from "@chunkwise/core/csv";
import { cases, fixture, numbered } from "../support/gzip_cases.js";
import { anyStream, cutUp, shortReads, watched } from "../support/inputs.js";
import { needs } from "../support/needs.js";
import { flipped, log, mixed, noise, pack, packInParts, skippable } from "../support/packers.js";
import { random } from "../support/random.js";
import { serveObject, withServer } from "../support/scripted_server.js";
import { runFrame, zstdCases } from "../support/zstd_cases.js";

const tools = needs("gzip", "pigz", "bgzip", "zstd");
const MiB = 1024 * 1024;

/** An index that has been through its stored form. */
const indexOf = async (input, options) =>
  CompressedIndex.fromBytes((await CompressedIndex.build(input, options)).toBytes());
const bytesOf = async (source, range) =>
  Buffer.concat(await core.readChunks(source, range).toArray());

/** Holds the whole, and random ranges, to the plain bytes. None of them may need much of the input. */
async function checkRanges(name, plain, packed, spacing = 20_000) {
  const rng = random(plain.length);
  const index = await indexOf(anyStream(packed, rng), { spacing });
  assert.equal(index.size, plain.length, name);
  const counted = shortReads(packed);
  const source = fromCompressed(counted, index);
  assert(plain.equals(await bytesOf(source)), name);
  for (let i = 0; i < 12; i++) {
    const start = rng.int(0, plain.length);
    const end = start + rng.pick([1, 100, 70_000]);
    counted.bytesRead = 0;
    const got = i % 2
      ? await source.read(start, end - start)
      : await bytesOf(source, { start, end });
    assert(plain.subarray(start, end).equals(got), `${name}: ${start} to ${end}`);
    assert(
      counted.bytesRead < packed.length * 0.7,
      `${name}: ${counted.bytesRead} bytes were read`,
    );
  }
}

test("ranges through an index equal the plain bytes, for each tool", tools, async () => {
  const plain = mixed();
  const whole = ["gzip -1", "gzip -6", "gzip -9", "gzip --rsyncable", "pigz -0", "pigz -6"];
  for (const command of [...whole, "pigz -i -b 32", "pigz -H", "pigz -U", "bgzip", "bgzip -l 0"]) {
    await checkRanges(command, plain, pack(command, plain));
  }
  for (const [command, size] of [["gzip", 400_000], ["zstd -1", 150_000], ["zstd -12", 200_000]]) {
    await checkRanges(`${command} in parts`, plain, packInParts(command, plain, size));
  }
});

test("an entry point may lie at every bit of a byte, in every kind of block", async () => {
  const plain = mixed();
  for (const strategy of [zlib.constants.Z_DEFAULT_STRATEGY, zlib.constants.Z_FIXED]) {
    // With so little memory, zlib ends a block every few hundred symbols.
    await checkRanges(
      `strategy ${strategy}`,
      plain,
      zlib.gzipSync(plain, { memLevel: 3, strategy }),
      9000,
    );
  }
});

/** gzip of one block in the fixed code, as zlib-ng writes at level 1. Every 13th symbol is a match. */
function oneFixedBlock(size, isLast) {
  const rng = random(size);
  const plain = Buffer.alloc(size + 300);
  const packed = Buffer.alloc(2 * size);
  let length = 0;
  let bit = 80;
  const put = (code, width) => {
    for (; width-- > 0; bit++) packed[bit >> 3] |= (code >> width & 1) << (bit & 7);
  };
  packed.set([0x1f, 0x8b, 8]);
  put(isLast ? 0b110 : 0b010, 3);
  for (let symbols = 1; length < size; symbols++) {
    if (symbols % 13 === 0) {
      const [matched, distance] = [rng.int(3, 10), rng.int(1, 4)];
      put(matched - 2, 7);
      put(distance - 1, 5);
      for (let i = 0; i < matched; i++, length++) plain[length] = plain[length - distance];
    } else {
      const byte = plain[length++] = rng.int(0, 255);
      put(...byte < 144 ? [0x30 + byte, 8] : [0x190 + byte - 144, 9]);
    }
  }
  put(0, 7);
  if (!isLast) put(0b110_0000000, 10);
  const end = Math.ceil(bit / 8);
  packed.writeUInt32LE(zlib.crc32(plain.subarray(0, length)), end);
  packed.writeUInt32LE(length, end + 4);
  return [plain.subarray(0, length), packed.subarray(0, end + 8)];
}

test("one long block of the fixed code has entry points inside it", async () => {
  for (const isLast of [true, false]) {
    const [plain, packed] = oneFixedBlock(1_500_000, isLast);
    assert(plain.equals(zlib.gunzipSync(packed)));
    await checkRanges(`last: ${isLast}`, plain, packed);
  }
});

test(
  "every odd gzip and zstd input is indexed whole, or refused as by a reader",
  tools,
  async () => {
    const rows = [
      ...cases.map((row) => ({ ...row, code: row.fault && "corrupt_gzip" })),
      ...zstdCases().map((row) => ({ ...row, code: row.fault?.[0] })),
    ];
    for (const { name, bytes, text, code } of rows) {
      for (const spacing of [1, 4 * MiB]) {
        const building = indexOf(cutUp(bytes, random(spacing), bytes.length < 500 ? 2 : 9000), {
          spacing,
        });
        const isPlain = ["no input", "plain text", "only zeros"].includes(name);
        if (code) await assert.rejects(building, { code: isPlain ? "unsupported" : code }, name);
        else assert(`${text}` === `${await bytesOf(fromCompressed(bytes, await building))}`, name);
      }
    }
  },
);

test("a long block with a code of its own has entry points inside it", async () => {
  // At this memory level a block has 32,000 symbols or more, which for such text is megabytes.
  const rng = random(1);
  const lines = Array.from(
    { length: 40 },
    (_, i) => `${noise(rng.int(30, 120), i).toString("hex")}\n`,
  );
  const plain = Buffer.from(Array.from({ length: 24_000 }, () => rng.pick(lines)).join(""));
  await checkRanges("one block", plain, zlib.gzipSync(plain, { memLevel: 9, level: 9 }));
});

test("padding and trailing data may follow a member that has been cut", async () => {
  const plain = log(400_000);
  const member = zlib.gzipSync(plain);
  const packed = Buffer.concat([
    member,
    Buffer.alloc(999),
    member,
    Buffer.alloc(5),
    Buffer.from("x"),
  ]);
  await assert.rejects(CompressedIndex.build(packed), {
    code: "corrupt_gzip",
    message: /trailing/,
  });
  const index = await indexOf(packed, { spacing: 1, trailing: "ignore" });
  assert(Buffer.concat([plain, plain]).equals(await bytesOf(fromCompressed(packed, index))));
});

test("every reader gives the same through an index as on the plain file", tools, async () => {
  const plain = Buffer.concat([Buffer.from("\ufeff"), log(700_000)]);
  const readers = {
    lines: (source) => core.readLines(source).withOffsets().toArray(),
    range: (source) => core.readLines(source, { start: 300_001, end: 500_000 }).toArray(),
    reverse: (source) => core.readLinesReverse(source).withOffsets().toArray(),
    records: (source) => core.readRecordsReverse(source, { end: 70_000 }).toArray(),
    tail: (source) => core.tail(source, 3000),
    count: (source) => core.countLines(source),
    lineAt: (source) => core.lineAt(source, 9000),
    find: (source) => core.findLines(source, "404 404").toArray(),
    bisect: (source) => core.bisect(source, (line) => line >= "00012345"),
    partition: (source) => core.partition(source, { parts: 7 }),
    lineIndex: async (source) => (await core.LineIndex.build(source)).toBytes(),
    checkpoint: (source) => core.checkpointAt(source, 400_000),
    async resume(source) {
      const [, { start }] = await core.partition(plain, { parts: 2 });
      return core.readLines(source, { resume: await core.checkpointAt(plain, start) }).toArray();
    },
    csv: (source) => readCsv(source, { header: false, separator: " " }).toArray(),
    async byteReader(source) {
      const reader = new core.ByteReader(source);
      await reader.skip(600_000);
      return [await reader.readLine(), await reader.close()];
    },
  };
  for (
    const packed of [pack("gzip", plain), pack("bgzip", plain), packInParts("zstd", plain, 99_999)]
  ) {
    const source = fromCompressed(new Blob([packed]), await indexOf(packed, { spacing: 50_000 }));
    for (const [name, read] of Object.entries(readers)) {
      assert.equal(JSON.stringify(await read(source)), JSON.stringify(await read(plain)), name);
    }
  }
});

test("an index is built from a URL in one request, and a read of it takes few", async () => {
  const plain = log(2_000_000);
  const packed = zlib.gzipSync(plain);
  await withServer((request) => serveObject(request, packed), async ({ url, requests }) => {
    const reports = [];
    const onProgress = (report) => reports.push(report);
    const index = await indexOf(core.fromUrl(url), { spacing: 1, onProgress });
    assert.equal(requests.length, 1);
    assert.deepEqual(reports.at(-1), { bytesRead: packed.length, totalBytes: packed.length });
    assert(plain.equals(await bytesOf(fromCompressed(core.fromUrl(url), index))));
    assert(requests.length <= 6, `${requests.length} requests`);
  });
});

test("another file is source_changed before any of its bytes", tools, async () => {
  const plain = log(600_000);
  for (
    const packed of [pack("gzip", plain), pack("bgzip", plain), packInParts("zstd", plain, 99_999)]
  ) {
    const index = await indexOf(packed, { spacing: 50_000 });
    for (const other of [packed.subarray(0, -1), Buffer.concat([packed, packed]), plain]) {
      await assert.rejects(core.tail(fromCompressed(other, index)), { code: "source_changed" });
    }
    const chunks = [];
    const reading = core.readChunks(fromCompressed(flipped(packed, packed.length >> 1), index));
    await assert.rejects(reading.forEach((chunk) => chunks.push(chunk)), {
      code: "source_changed",
    });
    const got = Buffer.concat(chunks);
    assert(got.length > 100_000 && plain.subarray(0, got.length).equals(got));
  }
});

test("a change that reaches a stretch only through its window is seen", async () => {
  // The first odd letter is stored as it is, and all the others are copies of it.
  const packedOf = (letter) => {
    const text = `${noise(2000).toString("hex").replace(/(?<=^.{999})./, letter)}`.repeat(2000);
    return zlib.gzipSync(text, { memLevel: 1, strategy: zlib.constants.Z_FIXED });
  };
  const [packed, other] = [packedOf("x"), packedOf("y")];
  assert(packed.subarray(5000, -8).equals(other.subarray(5000, -8)));
  const index = await indexOf(packed, { spacing: 1 });
  await assert.rejects(fromCompressed(other, index).read(4_000_000, 30_000), {
    code: "source_changed",
  });
});

test("a zstd frame of over 64 MiB is not_seekable, with a way to repack it", async () => {
  assert.equal((await CompressedIndex.build(runFrame(10, 512))).size, 64 * MiB);
  await assert.rejects(CompressedIndex.build(Buffer.concat([skippable(1), runFrame(10, 513)])), {
    code: "not_seekable",
    message: /split -b 4M --filter/,
  });
});

test("a damaged index is bad_format", async () => {
  const bytes = (await CompressedIndex.build(fixture("members.gz"), { spacing: 1 })).toBytes();
  const refuses = (damaged, message = /./) =>
    assert.throws(() => CompressedIndex.fromBytes(damaged), { code: "bad_format", message });
  for (let at = 0; at < bytes.length; at++) {
    refuses(flipped(bytes, at));
    refuses(bytes.subarray(0, at));
  }
  refuses((await core.LineIndex.build(new Blob(["a"]))).toBytes(), /not the index of a compressed/);
  const withNumber = (at, value) => {
    const copy = Buffer.from(bytes);
    copy.writeUInt32LE(value, at);
    copy.writeUInt32LE(zlib.crc32(copy.subarray(0, -4)), copy.length - 4);
    return copy;
  };
  refuses(withNumber(4, 2), /version 2/);
  for (const at of [8, 12, 24, 40, 48, 52, 56, 64]) refuses(withNumber(at, 2 ** 31), /no sense/);
  for (const size of [3999, 4001]) {
    const source = fromCompressed(
      fixture("members.gz"),
      CompressedIndex.fromBytes(withNumber(48, size)),
    );
    await assert.rejects(source.read(0, 1), { code: "bad_format" });
  }
});

test("the stored indexes of version 1 open", async () => {
  const stored = (name) =>
    readFileSync(new URL(`../fixtures/compressed_index/${name}`, import.meta.url));
  for (const name of ["lines.gz", "lines.zst"]) {
    const index = CompressedIndex.fromBytes(stored(`${name}.v1`));
    const source = fromCompressed(stored(name), index);
    assert.equal(`${await bytesOf(source)}`, numbered(30_000));
    assert.deepEqual(await core.tail(source, 1), ["line 30000"]);
  }
});

test("an abort stops a build, also in the middle of a chunk, and closes the input", async () => {
  const member = zlib.gzipSync(Buffer.alloc(16 * MiB));
  const { stream, seen } = watched([Buffer.concat(Array(1000).fill(member))]);
  const signal = AbortSignal.timeout(50);
  await assert.rejects(CompressedIndex.build(stream, { signal }), { name: "TimeoutError" });
  assert(seen.cancelled);
});

test("wrong arguments are refused by name", async () => {
  const packed = fixture("lines.txt.gz");
  const index = await CompressedIndex.build(packed);
  assert.throws(() => fromCompressed(packed, index.toBytes()), /must be a CompressedIndex/);
  assert.throws(() => fromCompressed("a.gz", index), /fromFile/);
  assert.throws(() => new CompressedIndex(), /CompressedIndex.build/);
  assert.throws(() => CompressedIndex.fromBytes("text"), TypeError);
  await assert.rejects(CompressedIndex.build(packed, { spacng: 1 }), /Did you mean `spacing`/);
  await assert.rejects(CompressedIndex.build(packed, { spacing: 65 * MiB }), RangeError);
  await assert.rejects(CompressedIndex.build(fixture("lines.txt.xz")), /compressed with xz/);
  await assert.rejects(core.tail(fromCompressed([packed], index)), { code: "not_seekable" });
});
