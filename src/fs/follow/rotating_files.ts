import { sleep } from "../../base/waiting.ts";
import { closedError } from "../../sources/handle.ts";
import { absolute } from "../absolute.ts";
import { Descriptor } from "./held_file.ts";
import { node } from "../node.ts";
import { identityOf } from "../samples.ts";

/** The files that have had one path, oldest first. Each is held open until it has been read. */
export class Succession {
  readonly #path: string;
  readonly #pollMs: number;
  readonly #files: Descriptor[] = [];
  readonly #stop = new AbortController();
  #timer: NodeJS.Timeout | undefined;

  constructor(path: string, pollMs: number) {
    this.#path = absolute(path);
    this.#pollMs = pollMs;
  }

  /** The file to read. */
  get current(): Descriptor | undefined {
    return this.#files[0];
  }

  /** Waits until there is a file to read. From then on, the path is watched. */
  async first(): Promise<void> {
    this.#stop.signal.throwIfAborted();
    // Files come and go also while a slow consumer keeps the reader from asking.
    this.#timer ??= node("timers").setInterval(() => this.#glance(), this.#pollMs).unref();
    while (!this.current) {
      this.look();
      if (!this.current) await this.pause();
    }
  }

  /**
   * Whether the writer has moved on from the current file. An empty new file does not show that:
   * logrotate creates it first, and only then tells the writer.
   */
  hasMovedOn(): boolean {
    if (this.#files.length === 1) this.look();
    else this.#glance();
    return this.#files.length > 2 || (this.#files[1]?.size() ?? 0) > 0;
  }

  /** Lets go of the current file. */
  async advance(): Promise<void> {
    await this.#files.shift()?.close();
  }

  /** Waits for the next poll. */
  pause(): Promise<void> {
    return sleep(this.#pollMs, this.#stop.signal);
  }

  async close(): Promise<void> {
    this.#stop.abort(closedError());
    node("timers").clearInterval(this.#timer);
    await Promise.all(this.#files.splice(0).map((file) => file.close()));
  }

  /** Takes hold of the file that has the path now, if that is a new one. */
  look(): void {
    this.#stop.signal.throwIfAborted();
    const stats = node("fs").statSync(this.#path, { bigint: true, throwIfNoEntry: false });
    if (!stats || this.#holds(identityOf(stats))) return;
    try {
      const file = new Descriptor(this.#path);
      if (this.#holds(file.identity)) file.close();
      else this.#files.push(file);
    } catch (error) {
      // A rotator gives the new file its owner and mode a moment after creating it.
      const isUnfinished = this.current && stats.isFile() && stats.size === 0n;
      if (!isUnfinished && (error as { code?: string }).code !== "ENOENT") throw error;
    }
  }

  /** As `look`, where an error would be out of turn. One that lasts is met again there. */
  #glance(): void {
    try {
      this.look();
    } catch {
      return;
    }
  }

  #holds(identity: string): boolean {
    return this.#files.some((file) => file.identity === identity);
  }
}
