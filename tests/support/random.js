import process from "node:process";

/** A small seeded generator (mulberry32), with the draws that the tests need. */
export function random(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  function float() {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }
  const int = (low, high) => low + Math.floor(float() * (high - low + 1));
  return { int, chance: (p) => float() < p, pick: (items) => items[int(0, items.length - 1)] };
}

/**
 * Checks a property for `runs` seeds. A failure names its seed: SEED=n repeats that one, and
 * RUNS=n multiplies the number of seeds.
 */
export async function forSeeds(runs, check) {
  const only = process.env.SEED;
  const count = only ? 1 : runs * Number(process.env.RUNS ?? 1);
  for (let i = 0; i < count; i++) {
    const seed = only ? Number(only) : i;
    try {
      await check(random(seed));
    } catch (error) {
      throw new Error(`SEED=${seed}: ${error.message.slice(0, 3000)}`, { cause: error });
    }
  }
}
