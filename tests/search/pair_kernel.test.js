import assert from "node:assert/strict";
import { test } from "node:test";
import { portablePairKernel, simdPairKernel } from "#src/search/pair_kernel";
import { forSeeds } from "../support/random.js";

const kernels = [portablePairKernel(), simdPairKernel()].filter(Boolean);

test("the SIMD pair kernel is there unless WebAssembly is refused", () => {
  assert.equal(kernels.length, globalThis.wasmIsRefused ? 1 : 2);
});

test("each pair kernel finds the places that a loop finds", () =>
  forSeeds(300, (rng) => {
    const [first, second] = [rng.pick([0x61, 0xe9, 0x20]), rng.pick([0x61, 0x62, 0xff])];
    const [firstBits, secondBits] = [rng.pick([0, 0x20]), rng.pick([0, 0x20])];
    const values = rng.pick([[first], [first, second], [
      first,
      first ^ 32,
      second,
      second ^ 32,
      0,
    ]]);
    const length = rng.chance(0.03) ? 65_536 : rng.int(1, 200);
    const [from, gap] = [rng.int(0, 70), rng.pick([0, 1, 15, 64, 2048])];
    const data = new Uint8Array(from + length + gap + rng.int(0, 9)).map(() => rng.pick(values));
    const expected = Array.from({ length }, (_, i) => i).filter((i) =>
      (data[from + i] | firstBits) === first && (data[from + i + gap] | secondBits) === second
    );
    const pair = { first, firstBits, second, secondBits, gap };
    for (const find of kernels) {
      assert.equal(find(data, from, from + length, pair).join(), expected.join());
    }
  }));
