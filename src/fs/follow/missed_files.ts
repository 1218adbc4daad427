import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { codeOf, identityOf, nodeModule, type Stats } from "../node.ts";
import { namesIn } from "../paths.ts";
import { HeldFile } from "./held_file.ts";

/** File times come from a coarser clock than `Date.now`, and some file systems round them. */
const CLOCK_SLACK_MS = 2000;
/** How often a folder is listed again because a rotator was renaming files in it. */
const MOST_TRIES = 5;

interface Entry {
  name: string;
  identity: string;
  stats: Stats;
}

/** A name with each of its numbers as 0. */
const shapeOf = (name: string): string => name.replace(/\d+/g, "0");
const plainName = (name: string): string => name.replace(/\.(gz|zst|bz2|xz|lz4)$/, "");
let collator: Intl.Collator | undefined;
const compareNames = (a: string, b: string): number =>
  (collator ??= new Intl.Collator("en", { numeric: true })).compare(a, b);
const numbersIn = (name: string): string[] => name.match(/\d+/g) ?? [];

/**
 * Whether a name is one of a series, between two others. A number that those two share is a part of
 * the log's name, such as a port: `0102-80.log` is not between `0101-81.log` and `0102-81.log`.
 */
function isBetween(first: string, name: string, last: string): boolean {
  const [from, to] = [numbersIn(first), numbersIn(last)];
  return shapeOf(name) === shapeOf(first) &&
    numbersIn(name).every((number, i) => from[i] !== to[i] || number === from[i]) &&
    compareNames(first, name) < 0 && compareNames(name, last) < 0;
}

/** When a file was made. Where the system keeps no such time, that of its last write has to do. */
function madeAt({ stats: { birthtimeNs, mtimeNs } }: { stats: Stats }): bigint {
  return birthtimeNs > 0n && birthtimeNs < mtimeNs ? birthtimeNs : mtimeNs;
}

/** Whether an inode still holds the same file. That of a deleted file is soon given to a new one. */
function isSameFile(a: Stats, b: Stats | undefined): boolean {
  return a.birthtimeNs === b?.birthtimeNs || (a.size === b?.size && a.mtimeNs === b.mtimeNs);
}

/** Renamed files, oldest first. `before` is the one that came before them all. */
function sortedByAge(entries: Entry[], before: Entry | undefined): Entry[] {
  const byTime = (a: Entry, b: Entry): number => Number(madeAt(a) - madeAt(b));
  entries.sort((a, b) => byTime(a, b) || compareNames(b.name, a.name));
  // Within one tick of the clock, names decide. They count up or down, away from the oldest file.
  const direction = entries.length &&
    compareNames(entries.at(-1)!.name, (before ?? entries[0]!).name);
  return entries.sort((a, b) => byTime(a, b) || compareNames(a.name, b.name) * direction);
}

/** The files that were compressed after the last write to `file`, under their plain names. */
function compressedAfter(file: HeldFile, entries: Entry[]): Entry[] {
  const lastWrite = file.stats().mtimeNs;
  const names = new Set(entries.map(({ name }) => name));
  // While the plain name is there too, compressing has not finished.
  return entries.filter(({ name, stats }) =>
    !names.has(plainName(name)) && lastWrite < stats.mtimeNs
  )
    .map((entry) => ({ ...entry, name: plainName(entry.name) }));
}

/** gzip and logrotate give a compressed file the time of its original, which is before its birth. */
const isBackdated = ({ stats }: Entry): boolean => stats.mtimeNs < stats.birthtimeNs;

const summaryOf = (entries: Entry[]): string =>
  entries.map(({ name, identity }) => `${name}/${identity}`).join();
const entryOf = (file: HeldFile | undefined, entries: Entry[]): Entry | undefined =>
  entries.find(({ identity }) => identity === file?.identity);

/** Whether a file is a backup of another, and so has no lines of its own. */
function isCopy(file: HeldFile, original: HeldFile): boolean {
  const size = file.size();
  return size > 0 && original.fits(file.checkpoint(size));
}

/**
 * Finds the files that had a path only between two looks at it. They are new in the folder of the
 * file before them, and what happened to that file shows their names:
 *
 * - If `app.log` has become `app.log.3`, they differ from that name in the numbers only.
 * - If a link has gone from `app-1.log` to `app-4.log`, their numbers lie between those.
 *
 * The writer may rotate again during a search. Files that are newer than the one which the look
 * found at the path are left to the next search.
 */
export class MissedFiles {
  /** Where the newest file was when it was opened, with links resolved. */
  #folder = "";
  #name = "";
  /** The part of that name that a renamed file still has: all but an extension without digits. */
  #stem = "";
  /** By identity, the files in the folder that have been found, or were there from the start. */
  #known = new Map<string, Stats>();
  /** The latest name that a file was seen to be renamed to, or else the usual one. */
  #renamedTo = "";

  /**
   * Notes the real path of the newest `file`, if there is one yet, and which files are beside it
   * already. `isAtPath` tells whether the log's path still leads to that file.
   */
  watch(real: string, file: HeldFile | undefined, isAtPath: () => boolean): void {
    const { dir, base, name, ext } = nodeModule("path").parse(real);
    if (dir === this.#folder && base === this.#name) return;
    const isListed = dir === this.#folder && shapeOf(base) === shapeOf(this.#name);
    [this.#folder, this.#name, this.#renamedTo] = [dir, base, `${base}.1`];
    this.#stem = /\d/.test(ext) ? base : name;
    if (isListed) return;
    const entries = this.#list().filter(({ name }) => name !== base);
    // After one more rotation, the listing may have later files, which are still to be read.
    const own = file && !isAtPath() && madeAt({ stats: file.stats() });
    this.#remember(own ? entries.filter((entry) => madeAt(entry) < own) : entries);
  }

  /**
   * Opens the files that came between `previous` and `newest`, oldest first, and tells whether
   * others before them may be gone. `seenAt` is the time at which `previous` was last at the path.
   */
  open(
    previous: HeldFile | undefined,
    seenAt: number,
    newest: HeldFile | undefined,
  ): { files: HeldFile[]; hasGap: boolean } {
    const missedIn = (entries: Entry[]) => this.#missedAmong(entries, previous, seenAt, newest);
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const first = this.#list();
      const missed = missedIn(first);
      const files: HeldFile[] = [];
      try {
        for (const { name } of missed) {
          files.push(new HeldFile(`${this.#folder}/${name}`));
          if (previous && isCopy(files.at(-1)!, previous)) files.pop()!.close();
        }
        // A listing can pass over a file that is being renamed, so a second one has to agree.
        const entries = this.#list();
        if (this.#haveShifted(first, entries)) continue;
        if (summaryOf(missed) !== summaryOf(missedIn(entries))) continue;
        // Rotators compress and delete the oldest files first, so a gap begins at `previous`.
        const left = entryOf(previous, entries);
        const compressed = previous && !left ? compressedAfter(previous, entries) : [];
        const unread = missedIn([...entries, ...compressed]).filter((one) =>
          compressed.includes(one)
        );
        // One that has the time of its compression may be `previous` itself.
        const hasGap = unread.length > 1 || unread.some(isBackdated) ||
          (!!previous && !left && files.length > 0 && !entries.some(this.#isEarlierFile));
        this.#remember([...entries.filter(this.#isKnown), ...missed, ...left ? [left] : []]);
        return { files: files.splice(0), hasGap };
      } catch (error) {
        if (codeOf(error) !== "ENOENT") throw error;
      } finally {
        for (const file of files) file.close();
      }
    }
    const what = `The old files of ${this.#name} are renamed faster than they can be listed.`;
    throw new ChunkwiseError("source_changed", `${what} Rotate it less often.`);
  }

  /** Whether the name of an old file has passed to another between two listings. */
  #haveShifted(first: Entry[], second: Entry[]): boolean {
    const before = new Map(first.map(({ name, identity }) => [name, identity]));
    return second.some(({ name, identity }) =>
      name !== this.#name && (before.get(name) ?? identity) !== identity
    );
  }

  #remember(entries: Entry[]): void {
    this.#known = new Map(entries.map(({ identity, stats }) => [identity, stats]));
  }

  readonly #isKnown = ({ identity, stats }: Entry): boolean =>
    isSameFile(stats, this.#known.get(identity));

  /** The unknown files of this log that came before `newest`, oldest first. */
  #missedAmong(
    entries: Entry[],
    previous: HeldFile | undefined,
    seenAt: number,
    newest: HeldFile | undefined,
  ): Entry[] {
    const others = entries.filter(({ name }) => name !== this.#name);
    const [renamed, last] = [entryOf(previous, others), entryOf(newest, others)];
    if (renamed?.name.includes(this.#stem)) this.#renamedTo = renamed.name;
    const earliest = BigInt(seenAt - CLOCK_SLACK_MS) * 1_000_000n;
    const unknown = others.filter((entry) =>
      entry !== renamed && madeAt(entry) >= earliest && !this.#isKnown(entry)
    );
    const found = sortedByAge(unknown.filter(({ name }) => this.#isRenamed(name)), renamed);
    if (!last || shapeOf(last.name) !== shapeOf(this.#name)) {
      return last && found.includes(last) ? found.slice(0, found.indexOf(last)) : found;
    }
    // A link has gone on to `last`.
    const linked = unknown.filter(({ name }) => isBetween(this.#name, name, last.name));
    return [...new Set([...found, ...linked.sort((a, b) => compareNames(a.name, b.name))])]
      .filter((entry) => entry !== last);
  }

  /** Whether an old file of this log is one that has been read, or has been compressed. */
  readonly #isEarlierFile = (entry: Entry): boolean => {
    const name = plainName(entry.name);
    return (name === this.#name || this.#isRenamed(name)) &&
      (name !== entry.name || this.#isKnown(entry));
  };

  /** Digits in the stem are a part of the log's name: `web1.log.1` is no file of `web2.log`. */
  #isRenamed(name: string): boolean {
    const aroundStem = (name: string) => name.split(this.#stem).map(shapeOf).join("/");
    return aroundStem(name) === aroundStem(this.#renamedTo);
  }

  /** The regular files that are named like the log. */
  #list(): Entry[] {
    const shape = shapeOf(this.#name);
    return (this.#folder ? namesIn(this.#folder) : [])
      .filter((name) => name.includes(this.#stem) || shapeOf(plainName(name)) === shape)
      .flatMap((name) => {
        const path = `${this.#folder}/${name}`;
        const stats = nodeModule("fs").lstatSync(path, { bigint: true, throwIfNoEntry: false });
        return stats?.isFile() ? [{ name, identity: identityOf(stats), stats }] : [];
      });
  }
}
