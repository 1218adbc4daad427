import { sleep } from "../../base/waiting.ts";
import { closedError } from "../../sources/handle.ts";
import { codeOf, identityAt, identityOf, nodeModule } from "../node.ts";
import { absolutePath, followLinks } from "../paths.ts";
import { HeldFile } from "./held_file.ts";
import { MissedFiles } from "./missed_files.ts";

/** How long a new file may fail to open. A rotator sets its owner and mode after creating it. */
const UNREADABLE_MS = 5000;

/** Looks on a timer. That holds `files` weakly, so that a dropped follower is still collected. */
function lookEveryPoll(files: WeakRef<RotatingFiles>, pollMs: number): NodeJS.Timeout {
  const { setInterval, clearInterval } = nodeModule("timers");
  const timer = setInterval(
    () => files.deref() ? files.deref()!.look() : clearInterval(timer),
    pollMs,
  );
  return timer.unref();
}

/** A path with its links resolved, unless its folder has gone or may not be read. */
function realPath(path: string): string | undefined {
  try {
    return followLinks(path);
  } catch {
    return undefined;
  }
}

/**
 * Watches a path for rotation. It has the files that were there, oldest first, and holds each
 * open until it has been read. A file that came back to the path is there twice.
 */
export class RotatingFiles {
  readonly pollMs: number;
  /** While no read is under way, the offset up to which the current file has been delivered. */
  deliveredTo: number | undefined;
  readonly #path: string;
  readonly #files: HeldFile[] = [];
  readonly #missed = new MissedFiles();
  readonly #stop = new AbortController();
  #timer: NodeJS.Timeout | undefined;
  #lookedAt = 0;
  /** The time of day at which the newest file was last seen at the path, or following began. */
  #seenAt = Date.now();
  #wasMissing = false;
  /** Why the latest look failed, and since when looks have. */
  #failure: { error: unknown; since: number } | undefined;

  constructor(path: string, pollMs: number) {
    this.#path = absolutePath(path);
    this.pollMs = pollMs;
  }

  /** The file to read. */
  get current(): HeldFile | undefined {
    return this.#files[0];
  }

  /** The files to read after that. */
  get later(): HeldFile[] {
    return this.#files.slice(1);
  }

  /** Opens the file at the path, if there is one, and watches the path from now on. */
  start(): void {
    this.#holdNewFiles();
    this.#timer = lookEveryPoll(new WeakRef(this), this.pollMs);
  }

  /** Waits until there is a file to read. */
  async waitForFile(): Promise<HeldFile> {
    while (!this.current) {
      this.look();
      this.#throwLastingFailure();
      if (!this.current) await this.waitOnePoll();
    }
    return this.current;
  }

  /**
   * Whether the writer has moved on from the current file. An empty new file does not show that:
   * logrotate creates it first, and only then tells the writer.
   */
  writerHasMovedOn(): boolean {
    this.look();
    const [current, next, third] = this.#files;
    if (third || (next && next.size() > 0)) return true;
    if (!next) this.#throwLastingFailure();
    return (next !== undefined || this.#wasMissing) && current!.isAbandoned();
  }

  /** Lets go of a file, if that is still the current one. */
  async drop(file: HeldFile): Promise<void> {
    if (file === this.current) await this.#files.shift()!.close();
  }

  /** Waits for the next poll. */
  waitOnePoll(): Promise<void> {
    return sleep(this.pollMs, this.#stop.signal);
  }

  /** Looks at the path. An error is kept for later, so that unread lines come first. */
  look(): void {
    if (this.#stop.signal.aborted) return;
    this.#lookedAt = performance.now();
    try {
      this.#holdNewFiles();
      this.#failure = undefined;
      this.#dropAbandoned();
    } catch (error) {
      this.#failure = { error, since: this.#failure?.since ?? this.#lookedAt };
    }
  }

  /** Stands in for the timer, which does not fire while the consumer keeps the thread busy. */
  lookIfDue(): void {
    if (this.#timer && performance.now() - this.#lookedAt >= this.pollMs) this.look();
  }

  async close(): Promise<void> {
    this.#stop.abort(closedError());
    nodeModule("timers").clearInterval(this.#timer);
    await Promise.all(this.#files.splice(0).map((file) => file.close()));
  }

  #throwLastingFailure(): void {
    this.#stop.signal.throwIfAborted();
    const failure = this.#failure;
    if (failure && this.#lookedAt - failure.since >= UNREADABLE_MS) throw failure.error;
  }

  /** Frees the disk space of a deleted file that has been read, even if nobody asks for more. */
  #dropAbandoned(): void {
    const [current, next] = this.#files;
    if (!current || !(next || this.#wasMissing) || !current.isAbandoned()) return;
    if (this.deliveredTo !== current.size()) return;
    this.deliveredTo = undefined;
    this.drop(current);
  }

  /** Opens the file that is at the path now, if that is a new one, and any that came in between. */
  #holdNewFiles(): void {
    const previous = this.#files.at(-1);
    const now = Date.now();
    const stats = nodeModule("fs").statSync(this.#path, { bigint: true, throwIfNoEntry: false });
    if (!stats && this.#wasMissing) return;
    if (!stats || identityOf(stats) !== previous?.identity) {
      const real = realPath(this.#path);
      const file = stats && this.#open(stats.isFile() && stats.size === 0n);
      if (stats && !file) return;
      try {
        const { files, hasGap } = this.#missed.open(previous, this.#seenAt, file);
        const first = files[0] ?? file;
        if (first) first.followsGap = hasGap;
        this.#files.push(...files);
      } catch (error) {
        file?.close();
        throw error;
      }
      if (file) this.#add(file);
      const isAtPath = () => identityAt(this.#path) === file?.identity;
      if (real && (file || !previous)) this.#missed.watch(real, file, isAtPath);
    }
    this.#wasMissing = !stats;
    if (stats) this.#seenAt = now;
  }

  /** Opens the path, or gives `undefined` if the file has gone or there is no hurry. */
  #open(isEmpty: boolean): HeldFile | undefined {
    try {
      return new HeldFile(this.#path);
    } catch (error) {
      // While the new file is empty, the writer may go on with the old one for any time.
      if ((isEmpty && this.current) || codeOf(error) === "ENOENT") return;
      throw error;
    }
  }

  #add(file: HeldFile): void {
    const files = this.#files;
    const at = files.findLastIndex(({ identity }) => identity === file.identity);
    // If a file comes back and nothing was written elsewhere meanwhile, there was no rotation.
    if (at >= 0 && files.slice(at + 1).every((other) => other.size() === 0)) {
      for (const other of [...files.splice(at + 1), file]) other.close();
    } else files.push(file);
  }
}
