import type { Config } from "../../blocks/config.ts";
import { compressionOf } from "../../compress/signatures.ts";
import { type Feed, type Handle, notSeekable } from "../../sources/handle.ts";
import { rangeFeed } from "../../sources/range_feed.ts";
import type { HeldFile } from "./held_file.ts";
import { NulRuns } from "./nul_runs.ts";
import { RecentBytes } from "./recent_bytes.ts";
import type { RotatingFiles } from "./rotating_files.ts";

/**
 * How many bytes before the latest chunk are kept for checkpoints. A line can end up to 1 KiB before
 * that chunk, since recognising the encoding holds back so much.
 */
const KEPT_BYTES = 4096;

/** Thrown by a read of earlier bytes that are gone. It never reaches the caller. */
export class Truncated extends Error {}

/**
 * A handle on the file that is being followed, until that is truncated or rotated. Its size is what
 * has been read of it, and its feed waits for more.
 */
export class GrowingFile implements Handle {
  readonly grows = true;
  readonly held: HeldFile;
  readonly nuls: NulRuns;
  recent: RecentBytes;
  /** The length of the hole of NULs at its front, among the bytes seen. See `measureHole`. */
  hole = 0;
  /** Why there is no more, once that is so. */
  ending: "rotated" | "truncated" | undefined;
  readonly #files: RotatingFiles;
  readonly #refusesCompressed: boolean;
  readonly #keptBytes: number;
  #isLastPoll = false;

  /** The bytes before `offset` count as seen. Text after a hole is taken to be in `encoding`. */
  constructor(files: RotatingFiles, offset: number | "end", config: Config, encoding: string) {
    this.#files = files;
    this.held = files.current!;
    this.nuls = new NulRuns(this.held, config, encoding);
    this.#refusesCompressed = config.decompress !== false;
    this.#keptBytes = KEPT_BYTES + 4 * (config.delimiter?.length ?? 0);
    const end = offset === "end" ? this.nuls.writtenSize() : offset;
    this.recent = new RecentBytes(this.held, end, this.#keptBytes);
  }

  /** Sets `hole` for the bytes seen, given that it has `least` bytes. `readMore` keeps it right. */
  async measureHole(least = 0): Promise<void> {
    const { end } = this.recent;
    this.hole = await this.nuls.holeEnd(Math.min(least, end), end);
  }

  /** Waits for new bytes, valid until the next call; `undefined` once there is an `ending`. */
  async readMore(): Promise<Uint8Array | undefined> {
    const files = this.#files;
    // A deleted file is let go once it has been read to its end.
    if (files.current !== this.held) this.ending ??= "rotated";
    while (!this.ending) {
      const { recent, nuls } = this;
      const chunk = await recent.read((found) => nuls.writtenLength(found, recent.end));
      const compression = this.#refusesCompressed && compressionOf(recent.head, false);
      if (compression) throw notSeekable(`it is compressed with ${compression}`);
      if (!chunk) this.ending = "truncated";
      else if (chunk.length > 0) return chunk;
      else if (nuls.areFollowed(recent.end, this.#isLastPoll)) {
        if (!await this.#passHole()) await files.waitOnePoll();
      } else {
        const wasLastPoll = this.#isLastPoll;
        this.#isLastPoll = files.writerHasMovedOn();
        if (wasLastPoll && this.#isLastPoll) this.ending = "rotated";
        // Several writers do not all move at the same moment, so the old file gets one more poll.
        // With more files in line it gets only one more read, or they could pile up without end.
        else if (files.later.length < 2) await files.waitOnePoll();
      }
    }
    return undefined;
  }

  /** Moves past a hole, if no text has been seen yet, and tells whether there was one. */
  async #passHole(): Promise<boolean> {
    if (this.recent.end > this.hole) return false;
    const end = await this.nuls.holeEnd(this.hole, Infinity);
    if (end === this.hole) return false;
    this.hole = end;
    this.recent = new RecentBytes(this.held, end, this.#keptBytes);
    return true;
  }

  size(): Promise<number> {
    return Promise.resolve(this.recent.end);
  }

  async readInto(target: Uint8Array, offset: number): Promise<number> {
    const length = await this.held.read(target, offset);
    if (length > 0 && this.recent.isIntact()) return length;
    this.ending = "truncated";
    throw new Truncated();
  }

  stream(start: number): Promise<Feed> {
    const { end } = this.recent;
    const kept = start < end ? this.recent.since(start) : undefined;
    const pending = kept ? [kept] : [];
    const seen = rangeFeed(this, kept ? end : start, end, end);
    return Promise.resolve({
      next: async () => pending.pop() ?? await seen.next() ?? await this.readMore(),
      close: () => this.close(),
    });
  }

  /** {@linkcode RotatingFiles} closes the file. */
  close(): Promise<void> {
    return Promise.resolve();
  }
}
