// Callers pass one options object to several functions, so `checkOptions` ignores a key that a
// function does not have. A key that is nearly the name of an option is a mistake, and is refused.

/** The options of all functions. None of these counts as a misspelling of another. */
const ALL_OPTIONS = " " +
  "after allowCR append appendOnly before blank by bytes columns compress concurrency copy csv " +
  "decompress delimiter disposition dryRun encoding end endsWhen escape fetch from header " +
  "headers identity idleMs ignoreCase index invalid invert last lines max maxBytes " +
  "maxRecordBytes maxWaitMs maxWindowBytes multiline name onError onOversize onProgress onReset " +
  "oversize parse parts path pick pollMs quote remainder resume retries reverse separator signal size " +
  "sizeOf skip spacing start startsWhen tempDir trailing trim unique unterminated workers ";

/** Whether at most `edits` insertions, deletions, changes or swaps turn `a` into `b`. */
function isWithin(edits: number, a: string, b: string): boolean {
  if (a === b) return true;
  if (edits === 0 || Math.abs(a.length - b.length) > edits) return false;
  let at = 0;
  while (a[at] === b[at]) at++;
  const fits = (fromA: number, fromB: number): boolean =>
    isWithin(edits - 1, a.slice(at + fromA), b.slice(at + fromB));
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at];
  return fits(1, 1) || fits(1, 0) || fits(0, 1) || (isSwap && fits(2, 2));
}

/** The one of `names`, which spaces separate, that `key` is a misspelling of. */
export function intendedOption(key: string, names: string): string | undefined {
  if (ALL_OPTIONS.includes(` ${key} `)) return undefined;
  const typed = key === "maxRecordSize" ? "maxrecordbytes" : key.toLowerCase();
  for (let edits = 0; edits <= 2; edits++) {
    const shortest = [1, 5, 8][edits]!;
    const name = names.split(" ")
      .find((name) => name.length >= shortest && isWithin(edits, typed, name.toLowerCase()));
    if (name) return name;
  }
  return undefined;
}
