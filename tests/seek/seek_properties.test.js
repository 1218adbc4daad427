import assert from "node:assert/strict";
import { test } from "node:test";
import { bisect, LineIndex } from "@chunkwise/core";
import { anySeekable, faultOf } from "../support/inputs.js";
import { oracle, outcomeOf } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";
import { sample } from "../support/samples.js";
import { sortedSample } from "./sorted_samples.js";

for (const [runs, large, where] of [[600, false, ""], [20, true, ", with long lines"]]) {
  test(`bisect agrees with the oracle${where}`, () =>
    forSeeds(runs, async (rng) => {
      const { data, options, saved, keyOf, keys } = sortedSample(rng, large);
      const { items } = outcomeOf(oracle(data, options, saved));
      const unasked = items.map((item) => item.value);
      const target = rng.int(0, keys + 1);
      function isAtOrAfter(line) {
        assert(unasked.includes(line), "it is asked only about whole lines, each once at most");
        unasked.splice(unasked.indexOf(line), 1);
        return rng.chance(0.5) ? keyOf(line) >= target : Promise.resolve(keyOf(line) >= target);
      }
      const expected = items.find(({ value }) => keyOf(value) >= target)?.start ??
        Math.min(data.length, options.end ?? Infinity);
      assert.equal(await bisect(anySeekable(data, rng), isAtOrAfter, options), expected);
    }));

  test(`LineIndex agrees with the oracle${where}`, () =>
    forSeeds(runs, async (rng) => {
      const { data, options, saved } = sample(rng, { large });
      const spans = oracle(
        data,
        { ...options, maxRecordBytes: Infinity, invalid: "replace" },
        saved,
      );
      const built = await LineIndex.build(anySeekable(data, rng), options).catch(faultOf);
      const { fault } = outcomeOf(spans);
      if (fault) return assert.deepEqual(built, fault);

      const index = rng.chance(0.5) ? built : LineIndex.fromBytes(built.toBytes());
      assert.equal(index.count, spans.length);
      const records = oracle(data, options, saved);
      for (let i = 0; i < 5; i++) {
        const first = rng.int(1, spans.length + 2);
        const howMany = rng.pick([0, 1, 1, 3, 40, Infinity]);
        const expected = outcomeOf(
          records.slice(first - 1, Math.min(first - 1 + howMany, spans.length)),
        );
        const oversize = [];
        const onOversize = (span) => oversize.push(span);
        const lines = index.read(anySeekable(data, rng), first, howMany, { onOversize });
        const values = expected.items.map((item) => item.value);
        assert.deepEqual(await lines.catch(faultOf), expected.fault ?? values);
        assert.deepEqual(oversize, expected.oversize);
      }
    }));
}
