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

const inNanoseconds = (ms: number): bigint => BigInt(ms) * 1_000_000n;

/** Whether a folder may be listed. Deno would ask a user who has allowed only the log itself. */
function mayList(path: string): boolean {
  const { Deno } = globalThis as {
    Deno?: { permissions: { querySync(what: object): { state: string } } };
  };
  return !Deno || Deno.permissions.querySync({ name: "read", path }).state === "granted";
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
 */
export class MissedFiles {
  /** Where the newest file was when it was opened, with links resolved. */
  #folder = "";
  #name = "";
  /** That name without its extension, which the name of a renamed file must still hold. */
  #stem = "";
  /** The files that were in the folder when it was last listed. */
  #known: Entry[] = [];
  /** The latest name that a file was seen to be renamed to. */
  #renamedTo: string | undefined;

  /** Notes the real path of the newest `file`, and which files are beside it already. */
  watch(real: string, file: HeldFile, lookedAt: number): void {
    const { dir, base, name } = nodeModule("path").parse(real);
    if (dir === this.#folder && base === this.#name) return;
    [this.#folder, this.#name, this.#stem, this.#renamedTo] = [dir, base, name, undefined];
    this.#remember(this.#list(), file, lookedAt);
  }

  /**
   * Opens the files that came after `previous`, oldest first. That was last seen at the path at the
   * time `seenAt`, and `newest` at the time `lookedAt`.
   */
  open(
    previous: HeldFile,
    seenAt: number,
    newest: HeldFile | undefined,
    lookedAt: number,
  ): HeldFile[] {
    for (let tries = 1;; tries++) {
      const entries = this.#list();
      const opened: HeldFile[] = [];
      try {
        for (const { name } of this.#missedAmong(entries, previous, seenAt, newest)) {
          opened.push(new HeldFile(`${this.#folder}/${name}`));
          if (isCopy(opened.at(-1)!, previous)) opened.pop()!.close();
        }
        if (tries === MOST_TRIES || this.#isUnchanged(entries)) {
          this.#remember(entries, newest, lookedAt);
          return opened.splice(0);
        }
      } catch (error) {
        if (tries === MOST_TRIES) throw error;
      } finally {
        for (const file of opened) file.close();
      }
    }
  }

  /** Leaves out files that came during this look: the next one may have to find them. */
  #remember(entries: Entry[], newest: HeldFile | undefined, lookedAt: number): void {
    const [from, to] = [inNanoseconds(lookedAt + 1), inNanoseconds(Date.now() + 1)];
    this.#known = entries.filter((entry) =>
      entry.identity === newest?.identity ||
      (entry.name !== this.#name && (madeAt(entry) < from || madeAt(entry) > to))
    );
  }

  #missedAmong(
    entries: Entry[],
    previous: HeldFile,
    seenAt: number,
    newest: HeldFile | undefined,
  ): Entry[] {
    const others = entries.filter(({ name }) => name !== this.#name);
    const nameOf = (file?: HeldFile) =>
      others.find(({ identity }) => identity === file?.identity)?.name;
    const [renamedTo, linkedTo] = [nameOf(previous), nameOf(newest)];
    if (renamedTo?.includes(this.#stem)) this.#renamedTo = renamedTo;
    const earliest = inNanoseconds(seenAt - CLOCK_SLACK_MS);
    const missed = others.filter((entry) =>
      entry.name !== renamedTo && entry.name !== linkedTo &&
      (this.#isRenamed(entry.name) || this.#isBetween(entry.name, linkedTo)) &&
      madeAt(entry) >= earliest && !this.#known.some((known) => isSameFile(known, entry))
    );
    // Within one tick of the clock, names decide. They count up or down, away from the oldest file.
    const oldest = renamedTo ?? (linkedTo && this.#name);
    return missed.sort((a, b) =>
      Number(madeAt(a) - madeAt(b)) ||
      compareNames(a.name, b.name) * (oldest ? compareNames(a.name, oldest) : -1)
    );
  }

  /** Digits in the stem are a part of the log's name: `web1.log.1` is no file of `web2.log`. */
  #isRenamed(name: string): boolean {
    const aroundStem = (name: string) => name.split(this.#stem).map(shapeOf).join("/");
    return this.#renamedTo !== undefined && aroundStem(name) === aroundStem(this.#renamedTo);
  }

  #isBetween(name: string, last: string | undefined): boolean {
    const first = this.#name;
    return last !== undefined && [name, last].every((other) => shapeOf(other) === shapeOf(first)) &&
      compareNames(first, name) < 0 && compareNames(name, last) < 0;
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
