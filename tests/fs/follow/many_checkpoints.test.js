import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { crc32 } from "node:zlib";
import { checkpointAt } from "@chunkwise/core";
import { followFile } from "@chunkwise/core/fs";
import { checkpointOf } from "#src/blocks/checkpoint";
import { checkpointsAt } from "#src/fs/follow/many_checkpoints";
import { inFolder } from "../../support/folders.js";
import { bytes } from "../../support/inputs.js";
import { forSeeds } from "../../support/random.js";

test("checkpoints that are made together are those made one by one, also past 32 bits", () =>
  forSeeds(100, (rng) => {
    const noise = (length) => Uint8Array.from({ length }, () => rng.int(0, 255));
    const head = noise(1024);
    const offsets = [rng.pick([1024, 9990, 999_900, 2 ** 31 - 99, 2 ** 32 - 99, 2 ** 52])];
    for (let i = rng.int(0, 50); i > 0; i--) offsets.push(offsets.at(-1) + rng.int(1, 300));
    const data = noise(256 + offsets.at(-1) - offsets[0]);
    const tailOf = (offset) => data.subarray(offset - offsets[0]).subarray(0, 256);
    const expected = offsets.map((offset) => checkpointOf(offset, head, tailOf(offset)));
    assert.deepEqual(checkpointsAt(offsets, crc32(head), data), expected);
  }));

test("a follower that catches up gives the checkpoints of checkpointAt", () =>
  inFolder(async (path) => {
    const data = bytes(
      Array.from({ length: 20_000 }, (_, i) => `${"é".repeat(i % 40)}${i}\r\n`).join(""),
    );
    writeFileSync(path, data);
    const lines = await followFile(path, { from: "start" }).take(20_000).withOffsets().toArray();
    for (const { value, end } of lines.filter((_, i) => i % 7 === 0)) {
      assert.deepEqual(value.checkpoint, await checkpointAt(data, end));
    }
  }));
