import { identityOf, nodeModule, type Stats } from "../node.ts";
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
const compareNames = (a: string, b: string): number => a.localeCompare(b, "en", { numeric: true });
const numbersIn = (name: string): string[] => name.match(/\d+/g) ?? [];

/** Whether a folder may be listed. Deno would ask a user who has allowed only the log itself. */
function mayList(path: string): boolean {
  const { Deno } = globalThis as {
    Deno?: { permissions: { querySync(what: object): { state: string } } };
  };
  return !Deno || Deno.permissions.querySync({ name: "read", path }).state === "granted";
}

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
function madeAt({ stats: { birthtimeNs, mtimeNs } }: Entry): bigint {
  return birthtimeNs > 0n && birthtimeNs < mtimeNs ? birthtimeNs : mtimeNs;
}

/** Whether two listings show one file. The inode of a deleted file is soon given to a new one. */
function isSameFile({ identity, stats: a }: Entry, other: Entry): boolean {
  if (identity !== other.identity) return false;
  const b = other.stats;
  return a.birthtimeNs === b.birthtimeNs || (a.size === b.size && a.mtimeNs === b.mtimeNs);
}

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
  /** The files in the folder that have been read or passed over. */
  #known: Entry[] = [];
  /** The latest name that a file was seen to be renamed to. */
  #renamedTo: string | undefined;

  /** Notes the real path of the newest `file`, and which files are beside it already. */
  watch(real: string, file: HeldFile): void {
    const { dir, base, name, ext } = nodeModule("path").parse(real);
    if (dir === this.#folder && base === this.#name) return;
    const isListed = dir === this.#folder && shapeOf(base) === shapeOf(this.#name);
    [this.#folder, this.#name, this.#renamedTo] = [dir, base, undefined];
    this.#stem = /\d/.test(ext) ? base : name;
    if (!isListed) this.#remember(this.#list(), file);
  }

  /**
   * Opens the files that came between `previous` and `newest`, oldest first. `seenAt` is the time at
   * which `previous` was last seen at the path.
   */
  open(previous: HeldFile, seenAt: number, newest: HeldFile | undefined): HeldFile[] {
    for (let tries = 1;; tries++) {
      const entries = this.#list();
      const opened: HeldFile[] = [];
      try {
        const { missed, newer } = this.#sortOut(entries, previous, seenAt, newest);
        for (const { name } of missed) {
          opened.push(new HeldFile(`${this.#folder}/${name}`));
          if (isCopy(opened.at(-1)!, previous)) opened.pop()!.close();
        }
        if (tries === MOST_TRIES || this.#isUnchanged(entries)) {
          this.#remember(entries.filter((entry) => !newer.includes(entry)), newest);
          return opened.splice(0);
        }
      } catch (error) {
        if (tries === MOST_TRIES) throw error;
      } finally {
        for (const file of opened) file.close();
      }
    }
  }

  /** Notes files as known, except one that has taken the name since `newest` was opened. */
  #remember(entries: Entry[], newest: HeldFile | undefined): void {
    this.#known = entries.filter(({ name, identity }) =>
      name !== this.#name || identity === newest?.identity
    );
  }

  /** The unknown files of this log: those before `newest`, oldest first, and those after it. */
  #sortOut(
    entries: Entry[],
    previous: HeldFile,
    seenAt: number,
    newest: HeldFile | undefined,
  ): { missed: Entry[]; newer: Entry[] } {
    const others = entries.filter(({ name }) => name !== this.#name);
    const entryOf = (file?: HeldFile) => others.find(({ identity }) => identity === file?.identity);
    const [renamed, last] = [entryOf(previous), entryOf(newest)];
    if (renamed?.name.includes(this.#stem)) this.#renamedTo = renamed.name;
    const earliest = BigInt(seenAt - CLOCK_SLACK_MS) * 1_000_000n;
    const unknown = others.filter((entry) =>
      entry !== renamed && entry !== last && madeAt(entry) >= earliest &&
      !this.#known.some((known) => isSameFile(known, entry))
    );
    // Within one tick of the clock, names decide. They count up or down, away from the oldest file.
    const byAge = (a: Entry, b: Entry): number =>
      Number(madeAt(a) - madeAt(b)) ||
      compareNames(a.name, b.name) * (renamed ? compareNames(a.name, renamed.name) : -1);
    const found = unknown.filter(({ name }) => this.#isRenamed(name)).sort(byAge);
    if (last && shapeOf(last.name) === shapeOf(this.#name)) {
      // A link has gone on to `last`.
      const linked = unknown.filter((entry) => !found.includes(entry))
        .sort((a, b) => compareNames(a.name, b.name));
      return {
        missed: [...found, ...linked.filter(({ name }) => isBetween(this.#name, name, last.name))],
        newer: linked.filter(({ name }) => compareNames(name, last.name) > 0),
      };
    }
    const newer = found.filter((entry) =>
      last && this.#isRenamed(last.name) && byAge(entry, last) > 0
    );
    return { missed: found.slice(0, found.length - newer.length), newer };
  }

  /** Digits in the stem are a part of the log's name: `web1.log.1` is no file of `web2.log`. */
  #isRenamed(name: string): boolean {
    const aroundStem = (name: string) => name.split(this.#stem).map(shapeOf).join("/");
    return this.#renamedTo !== undefined && aroundStem(name) === aroundStem(this.#renamedTo);
  }

  #isUnchanged(entries: Entry[]): boolean {
    const summary = (list: Entry[]) =>
      list.map(({ name, identity }) => `${name}/${identity}`).join();
    return summary(entries) === summary(this.#list());
  }

  /** The regular files that are named like the log. A folder that cannot be listed has none. */
  #list(): Entry[] {
    const fs = nodeModule("fs");
    const shape = shapeOf(this.#name);
    try {
      if (!mayList(this.#folder)) return [];
      return fs.readdirSync(this.#folder)
        .filter((name) => name.includes(this.#stem) || shapeOf(name) === shape).sort()
        .flatMap((name) => {
          const path = `${this.#folder}/${name}`;
          const stats = fs.lstatSync(path, { bigint: true, throwIfNoEntry: false });
          return stats?.isFile() ? [{ name, identity: identityOf(stats), stats }] : [];
        });
    } catch {
      return [];
    }
  }
}
