// Sorted runs on disk. They lie one after another in one file, and a merge writes a second, so no more
// than two files are ever open.
// An entry is stored after its length and the length of its key, of 32 bits each.
import { ignore } from "../../base/waiting.ts";
import { nodeModule, writeAll } from "../node.ts";
import { ByteList, MergedEntries, SortedEntries } from "./entries.ts";

const HEADER = 8;
const WRITE_BYTES = 1024 * 1024;
const READ_BYTES = 256 * 1024;
/** A merge takes as many runs as can be read in this much memory, and at least two. */
const MERGE_BYTES = 32 * 1024 * 1024;

/** Where a run lies in its file, and the size of its largest entry. */
interface Run {
  start: number;
  end: number;
  largest: number;
}

/** The runs of one sort, in files that have no names, so that not even a killed process leaves them. */
export class RunFiles {
  readonly #parent: string | undefined;
  readonly #reverse: boolean;
  readonly #pause: () => Promise<void>;
  readonly #pending = new ByteList(0);
  /** The last is the one that is written to. It has a `path` if the system would not remove it. */
  readonly #files: { fd: number; path?: string }[] = [];
  #runs: Run[] = [];

  /** A file is made in the folder `parent` when the first run comes. `pause` may throw, to stop the work. */
  constructor(parent: string | undefined, reverse: boolean, pause: () => Promise<void>) {
    this.#parent = parent;
    this.#reverse = reverse;
    this.#pause = pause;
  }

  get isEmpty(): boolean {
    return this.#runs.length === 0;
  }

  /** Stores the entries as the next run. */
  async add(entries: SortedEntries): Promise<void> {
    if (this.isEmpty) this.#createFile();
    const { fd } = this.#files.at(-1)!;
    const start = this.#runs.at(-1)?.end ?? 0;
    const run = { start, end: start, largest: 0 };
    const pending = this.#pending;
    while (pack(entries, pending, run)) {
      await writeAll(fd, pending.bytes.subarray(0, pending.length));
      await this.#pause();
    }
    this.#runs.push(run);
  }

  /** All entries in order. If the runs are too many for one merge, they first become fewer. */
  async merged(): Promise<SortedEntries> {
    for (;;) {
      const { fd } = this.#files[0]!;
      const merge = (runs: Run[]): SortedEntries =>
        new MergedEntries(runs.map((run) => new StoredEntries(fd, run)), this.#reverse);
      const groups = groupsToMerge(this.#runs);
      if (groups.length === 1) return merge(groups[0]!);
      this.#runs = [];
      for (const group of groups) await this.add(merge(group));
      await this.remove(1);
    }
  }

  /** Frees the oldest files, or all. No other call may be under way. It never rejects. */
  async remove(count = Infinity): Promise<void> {
    const fs = nodeModule("fs");
    for (const { fd, path } of this.#files.splice(0, count)) {
      await new Promise((resolve) => fs.close(fd, resolve));
      if (path) await fs.promises.unlink(path).catch(ignore);
    }
  }

  #createFile(): void {
    const fs = nodeModule("fs");
    const folder = this.#parent ?? nodeModule("os").tmpdir();
    const path = nodeModule("path").resolve(folder, `chunkwise-sort-${crypto.randomUUID()}`);
    const fd = fs.openSync(path, "wx+", 0o600);
    try {
      fs.unlinkSync(path);
      this.#files.push({ fd });
    } catch {
      this.#files.push({ fd, path });
    }
  }
}

/** Fills `list` with the next entries of `run`, and tells whether there were any. */
function pack(entries: SortedEntries, list: ByteList, run: Run): boolean {
  list.length = 0;
  list.reserve(WRITE_BYTES + READ_BYTES);
  while (list.length < WRITE_BYTES && entries.next()) {
    const { start, keyEnd, end } = entries;
    list.view.setUint32(list.length, end - start, true);
    list.view.setUint32(list.length + 4, keyEnd - start, true);
    list.length += HEADER;
    list.add(entries, start, end);
    run.largest = Math.max(run.largest, end - start);
  }
  run.end += list.length;
  return list.length > 0;
}

const bufferSizeFor = ({ start, end, largest }: Run): number =>
  Math.max(Math.min(READ_BYTES, end - start), HEADER + largest);

/** Neighbouring runs in groups, so that equal keys keep their order. */
function groupsToMerge(runs: Run[]): Run[][] {
  const groups: Run[][] = [];
  let bytes = 0;
  for (const run of runs) {
    const cost = Math.max(READ_BYTES, bufferSizeFor(run));
    const group = groups.at(-1);
    if (group && (group.length < 2 || bytes + cost <= MERGE_BYTES)) group.push(run);
    else {
      groups.push([run]);
      bytes = 0;
    }
    bytes += cost;
  }
  return groups;
}

/** The entries of a run. Its reads block, since a merge cannot wait in its inner loop, but they are short. */
class StoredEntries extends SortedEntries {
  readonly #fd: number;
  readonly #runEnd: number;
  #position: number;
  #filled = 0;

  constructor(fd: number, run: Run) {
    super(new Uint8Array(bufferSizeFor(run)));
    this.#fd = fd;
    this.#position = run.start;
    this.#runEnd = run.end;
  }

  next(): boolean {
    const { view } = this;
    const left = this.#filled - this.end - HEADER;
    if ((left < 0 || left < view.getInt32(this.end, true)) && !this.#refill()) return false;
    this.start = this.end + HEADER;
    this.keyEnd = this.start + view.getInt32(this.end + 4, true);
    this.end = this.start + view.getInt32(this.end, true);
    return true;
  }

  #refill(): boolean {
    const { bytes } = this;
    bytes.copyWithin(0, this.end, this.#filled);
    this.#filled -= this.end;
    this.end = 0;
    while (this.#filled < bytes.length && this.#position < this.#runEnd) {
      const room = bytes.subarray(this.#filled, this.#filled + this.#runEnd - this.#position);
      const length = nodeModule("fs").readSync(this.#fd, room, 0, room.length, this.#position);
      if (length === 0) throw new Error("A temporary file of the sort has been cut short.");
      this.#filled += length;
      this.#position += length;
    }
    return this.#filled > 0;
  }
}
