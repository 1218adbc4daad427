// The job itself: replace these two functions with your own. A range may be read more than once,
// but only one of its results is kept, so `map` should do nothing besides giving one.

/** Counts the lines of a range, in all and by log level. The result has to be JSON. */
export async function map(lines, _range) {
  const tally = { lines: 0 };
  for await (const some of lines.batches()) {
    tally.lines += some.length;
    for (const line of some) {
      const level = / (DEBUG|INFO|WARN|ERROR) /.exec(line)?.[1];
      if (level) tally[level] = (tally[level] ?? 0) + 1;
    }
  }
  return tally;
}

/** Merges the results of all ranges, which are in file order. */
export function merge(tallies) {
  const total = { lines: 0 };
  for (const [name, count] of tallies.flatMap(Object.entries)) {
    total[name] = (total[name] ?? 0) + count;
  }
  return total;
}
