// The trailer of a gzip member holds its size modulo 2 ** 32. To inflate that much takes long, so here
// each inflater first gives zeros that are not in its input. Any run of 2 ** 32 - 1 zeros leaves a
// CRC-32 as it was, so only the size in the trailer has to be changed.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import zlib from "node:zlib";
import { gunzipWeb } from "#src/compress/gunzip_web";
import { BlockInflater } from "#src/compress/index/block_inflater";
import { buildIndex } from "#src/compress/index/build_index";
import { sizeOf } from "#src/compress/index/stretch";
import { PackedInput } from "#src/compress/packed_input";
import { gunzipZlib } from "#src/compress/zlib_decoder";
import { openHandle } from "#src/sources/open_handle";
import { lend } from "../support/gzip_feeds.js";
import { gunzipPako } from "../support/with_pako.js";

const TEXT = "a\nb\n";
const SIZE = 2 ** 32 + 3;

function zeros() {
  const piece = new Uint8Array(2 ** 24);
  return [...Array(255).fill(piece), piece.subarray(1)];
}

const small = zlib.gzipSync(TEXT);
// The empty blocks give an index places to cut at.
const emptyBlocks = Buffer.from(Array(300).fill([0, 0, 0, 0xff, 0xff]).flat());
const member = Buffer.concat([
  small.subarray(0, 10),
  emptyBlocks,
  small.subarray(10, -4),
  Buffer.of(3, 0, 0, 0),
]);

async function sizeFrom(gunzip) {
  const feed = lend(member, Infinity);
  let size = 0;
  for await (const piece of gunzip(new PackedInput(() => feed.next(), "gzip"))) {
    size += piece.length;
  }
  return size;
}

/** Runs a function while the first steps of pako that stop between two blocks give the zeros. */
async function withZerosFromPako(run) {
  const { step } = BlockInflater.prototype;
  const left = zeros();
  BlockInflater.prototype.step = function (...args) {
    const output = step.apply(this, args);
    return this.isAtPoint && left.pop() || output;
  };
  try {
    return await run();
  } finally {
    BlockInflater.prototype.step = step;
  }
}

test("node:zlib reads a member of over 4 GiB", async () => {
  function createInflateRaw(options) {
    const stream = zlib.createInflateRaw(options);
    const left = zeros();
    const read = () => left.pop() ?? stream.read();
    return new Proxy(stream, {
      get: (_, key) => key === "read" ? read : stream[key]?.bind?.(stream) ?? stream[key],
    });
  }
  assert.equal(await sizeFrom((input) => gunzipZlib(input, { createInflateRaw })), SIZE);
});

test("DecompressionStream reads a member of over 4 GiB", async () => {
  const { DecompressionStream } = globalThis;
  const left = [Buffer.from(TEXT), ...zeros()];
  globalThis.DecompressionStream = class extends TransformStream {
    constructor() {
      super({
        transform(_, output) {
          while (left.length > 0) output.enqueue(left.pop());
        },
      });
    }
  };
  try {
    assert.equal(await sizeFrom(gunzipWeb), SIZE);
  } finally {
    globalThis.DecompressionStream = DecompressionStream;
  }
});

test("pako reads a member of over 4 GiB", async () => {
  assert.equal(await withZerosFromPako(() => sizeFrom(gunzipPako)), SIZE);
});

test("a member of over 4 GiB is indexed", async () => {
  const index = await withZerosFromPako(() => buildIndex(openHandle(member), 2 ** 24, {}));
  assert.equal(sizeOf(index), SIZE);
});
