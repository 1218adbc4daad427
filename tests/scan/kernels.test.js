import assert from "node:assert/strict";
import { test } from "node:test";
import { crc32 } from "node:zlib";
import { portableKernel, simdKernel } from "#src/scan/kernel";
import { pageSum } from "#src/seek/line_index/pages";
import { bytes } from "../support/inputs.js";
import { forSeeds } from "../support/random.js";

const kernels = [portableKernel(), simdKernel()].filter(Boolean);

test("the SIMD kernel is there unless WebAssembly is refused", () => {
  assert.equal(kernels.length, globalThis.wasmIsRefused ? 1 : 2);
});

test("each kernel finds the bytes that a loop finds", () =>
  forSeeds(300, (rng) => {
    const [first, second] = [rng.int(0, 255), rng.pick([0, 1, 2, 3, 13, 255])];
    const values = rng.pick([[first], [first, second], [first, 7, 8, 9], [second, 1, 2, 3, 4, 5]]);
    const length = rng.chance(0.03) ? 65_536 : rng.int(0, 200);
    const from = rng.int(0, 70);
    const data = new Uint8Array(from + length + 9).map(() => rng.pick(values));
    const expected = [];
    for (let at = from; at < from + length; at++) {
      if (data[at] === first || data[at] === second) expected.push(at, at + 1);
    }
    for (const kernel of kernels) {
      assert.equal(kernel.find(data, from, from + length, first, second).join(), expected.join());
      assert.equal(kernel.sawSecond, data.subarray(from, from + length).includes(second));
    }
  }));

test("the portable kernel searches with indexOf, and passes each new byte once for each of two", () => {
  let passed = 0;
  class Watched extends Uint8Array {
    indexOf(byte, from = 0) {
      const at = super.indexOf(byte, from);
      passed += (at < 0 ? this.length : at + 1) - from;
      return at;
    }
  }
  const kernel = portableKernel();
  for (const text of ["a\n", "a\r", "a\r\n", "a"]) {
    const data = Watched.from(bytes(text.repeat(9000)));
    passed = 0;
    kernel.find(data, 1000, 6000, 10, 13);
    assert.equal(passed, 2 * 5000, JSON.stringify(text));
    passed = 0;
    kernel.find(data, 1000, 6000, 10, 10);
    assert.equal(passed, 5000, JSON.stringify(text));
  }
});

test("each kernel turns byte indexes into string indexes", () =>
  forSeeds(100, (rng) => {
    const repeats = rng.chance(0.1) ? 30_000 : 9;
    const parts = Array.from(
      { length: rng.int(1, 12) },
      () => rng.pick(["a", "é", "€", "😀", "aé"]).repeat(rng.int(0, repeats)),
    );
    const before = parts.map((_, i) => parts.slice(0, i).join(""));
    const indexes = Int32Array.from(before, (text) => bytes("é" + text).length);
    for (const kernel of kernels) {
      const result = kernel.stringIndexes(bytes("é" + parts.join("")), indexes);
      assert.deepEqual([...result], before.map((text) => text.length));
    }
  }));

test("the sum of a page is zlib's CRC-32, folded or not", () =>
  forSeeds(60, (rng) => {
    const length = rng.pick([8191, 8192, 65_536, rng.int(8192, 65_536)]);
    const data = new Uint8Array(length).map(() => rng.int(0, 255));
    const previous = rng.pick([0, 0xffffffff, crc32(data.subarray(0, 9))]);
    const expected = crc32(data, previous);
    assert.equal(pageSum(data, previous), expected);
    for (const { fold } of kernels.filter(({ fold }) => fold && length >= 8192)) {
      assert.equal(crc32(fold(data, ~previous), 0xffffffff), expected);
    }
  }));
