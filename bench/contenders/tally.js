// The work that every consumer does: count the values and add up their lengths.

/** Of an array. */
export function tally(values, sum = { count: 0, length: 0 }) {
  let length = 0;
  for (let i = 0; i < values.length; i++) length += values[i].length;
  sum.count += values.length;
  sum.length += length;
  return sum;
}

/** Of a result stream, a batch at a time. It is also the job that `mapFile` runs. */
export default async function tallyBatches(records) {
  const sum = tally([]);
  for await (const values of records.batches()) tally(values, sum);
  return sum;
}

/** Of an async iterable, one `await` for each value. */
export async function tallyEach(values) {
  let count = 0;
  let length = 0;
  for await (const value of values) {
    count++;
    length += value.length;
  }
  return { count, length };
}

/** Of an emitter. `lengthOf` measures a value. */
export function tallyEvents(emitter, event, last, lengthOf = (value) => value.length) {
  const sum = tally([]);
  return new Promise((resolve, reject) => {
    emitter.on(event, (value) => {
      sum.count++;
      sum.length += lengthOf(value);
    });
    emitter.on(last, () => resolve(sum)).on("error", reject);
  });
}
