import { sleep } from "../../base/waiting.ts";
import { closedError } from "../../sources/handle.ts";
import { identityOf, nodeModule } from "../node.ts";
import { absolutePath } from "../paths.ts";
import { HeldFile } from "./held_file.ts";

/**
 * Watches a path for rotation. It has the files that were at that path, oldest first, and holds each
 * open until it has been read.
 */
export class RotatingFiles {
  readonly #path: string;
  readonly #pollMs: number;
  readonly #files: HeldFile[] = [];
  readonly #stop = new AbortController();
  #timer: NodeJS.Timeout | undefined;

  constructor(path: string, pollMs: number) {
    this.#path = absolutePath(path);
    this.#pollMs = pollMs;
  }

  /** The file to read. */
  get current(): HeldFile | undefined {
    return this.#files[0];
  }

  /** Waits until there is a file to read. From then on, the path is watched. */
  async waitForFile(): Promise<void> {
    this.#stop.signal.throwIfAborted();
    // Poll on a timer too, or a slow consumer could miss a whole rotation.
    this.#timer ??= nodeModule("timers").setInterval(() => this.#tryToHoldNewFile(), this.#pollMs)
      .unref();
    while (!this.current) {
      this.holdNewFile();
      if (!this.current) await this.waitOnePoll();
    }
  }

  /**
   * Whether the writer has moved on from the current file. An empty new file does not show that:
   * logrotate creates it first, and only then tells the writer.
   */
  writerHasMovedOn(): boolean {
    if (this.#files.length === 1) this.holdNewFile();
    else this.#tryToHoldNewFile();
    return this.#files.length > 2 || (this.#files[1]?.size() ?? 0) > 0;
  }

  /** Lets go of the current file. */
  async dropCurrent(): Promise<void> {
    await this.#files.shift()?.close();
  }

  /** Waits for the next poll. */
  waitOnePoll(): Promise<void> {
    return sleep(this.#pollMs, this.#stop.signal);
  }

  async close(): Promise<void> {
    this.#stop.abort(closedError());
    nodeModule("timers").clearInterval(this.#timer);
    await Promise.all(this.#files.splice(0).map((file) => file.close()));
  }

  /** Opens the file that is at the path now, if that is a new one. */
  holdNewFile(): void {
    this.#stop.signal.throwIfAborted();
    const stats = nodeModule("fs").statSync(this.#path, { bigint: true, throwIfNoEntry: false });
    if (!stats || this.#isHeld(identityOf(stats))) return;
    try {
      const file = new HeldFile(this.#path);
      if (this.#isHeld(file.identity)) file.close();
      else this.#files.push(file);
    } catch (error) {
      // A rotator gives the new file its owner and mode a moment after creating it.
      const isUnfinished = this.current && stats.isFile() && stats.size === 0n;
      if (!isUnfinished && (error as { code?: string }).code !== "ENOENT") throw error;
    }
  }

  /** Ignores errors, so that unread lines come first. `writerHasMovedOn` throws a lasting one. */
  #tryToHoldNewFile(): void {
    try {
      this.holdNewFile();
    } catch {
      return;
    }
  }

  #isHeld(identity: string): boolean {
    return this.#files.some((file) => file.identity === identity);
  }
}
