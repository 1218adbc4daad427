import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { checkpointAt, countLines, partition } from "@chunkwise/core";
import { CompressedIndex } from "@chunkwise/core/compress";
import { countFile, fromFile, mapFile } from "@chunkwise/core/fs";
import { needs } from "../../support/needs.js";
import { flipped, log, pack, packInParts } from "../../support/packers.js";
import { mapper, MiB, openIn, withFolder } from "../../support/thread_files.js";

const plain = log(3 * MiB);
const JOB = mapper(
  "return { threadId, range, text: (await lines.toArray()).join('\\n') + '\\n' };",
);

test(
  "mapFile spreads a compressed file over threads, given its index",
  needs("zstd"),
  () =>
    withFolder(async (write, folder) => {
      const job = write("job.mjs", JOB);
      for (const packed of [gzipSync(plain), packInParts("zstd", plain, 500_000)]) {
        const path = write("packed", packed);
        const index = await CompressedIndex.build(fromFile(path), { spacing: 100_000 });
        const parts = await mapFile(path, job, { index, workers: 3 });
        assert.equal(new Set(parts.map(({ threadId }) => threadId)).size, 3);
        assert.equal(parts.map(({ text }) => text).join(""), `${plain}`);
        write("packed", flipped(packed, packed.length >> 2));
        await assert.rejects(mapFile(path, job, { index, workers: 3 }), { code: "source_changed" });
      }
      assert.equal(openIn(folder), 0);
    }),
);

test(
  "countFile counts through an index, on one thread or several",
  needs("zstd"),
  () =>
    withFolder(async (write) => {
      const [member, frame, lines] = [
        gzipSync(plain),
        pack("zstd", plain),
        await countLines(plain),
      ];
      for (const [part, times] of [[member, 1], [member, 42], [frame, 42]]) {
        const path = write("packed", Buffer.concat(Array(times).fill(part)));
        const index = await CompressedIndex.build(fromFile(path));
        const reports = [];
        const onProgress = (report) => reports.push(report);
        assert.equal(await countFile(path, { index, workers: 2, onProgress }), times * lines);
        assert.deepEqual(reports.at(-1), { bytesRead: index.size, totalBytes: index.size });
      }
    }),
);

test("a checkpoint of the compressed file works with an index and without", () =>
  withFolder(async (write) => {
    const [path, job] = [write("packed", gzipSync(plain)), write("job.mjs", JOB)];
    const [, { start }] = await partition(plain, { parts: 9 });
    const resume = await checkpointAt(fromFile(path), start);
    for (const index of [undefined, await CompressedIndex.build(fromFile(path))]) {
      const options = { index, resume, workers: 2, decompress: "gzip" };
      const parts = await mapFile(path, job, options);
      assert.deepEqual([parts.length, parts[0].range.start], [index ? 2 : 1, start]);
      assert.equal(parts.map(({ text }) => text).join(""), `${plain.subarray(start)}`);
      assert.equal(await countFile(path, options), await countLines(plain, { start }));
    }
  }));
