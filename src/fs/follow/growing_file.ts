import type { Config } from "../../blocks/config.ts";
import { isGzip } from "../../compress/signatures.ts";
import { type Feed, type Handle, notSeekable } from "../../sources/handle.ts";
import { rangeFeed } from "../../sources/range_feed.ts";
import type { HeldFile } from "./held_file.ts";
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
  readonly recent: RecentBytes;
  /** Why there is no more, once that is so. */
  ending: "rotated" | "truncated" | undefined;
  readonly #files: RotatingFiles;
  readonly #file: HeldFile;
  readonly #refusesGzip: boolean;
  #isLastPoll = false;

  /** The bytes before `offset` count as seen. */
  constructor(files: RotatingFiles, offset: number, { delimiter, decompress }: Config) {
    this.#files = files;
    this.#file = files.current!;
    this.#refusesGzip = decompress !== false;
    this.recent = new RecentBytes(this.#file, offset, KEPT_BYTES + 4 * (delimiter?.length ?? 0));
  }

  /** Waits for new bytes, valid until the next call; `undefined` once there is an `ending`. */
  async readMore(): Promise<Uint8Array | undefined> {
    while (!this.ending) {
      const chunk = await this.recent.read();
      if (this.#refusesGzip && isGzip(this.recent.head, false)) {
        throw notSeekable("it is compressed with gzip");
      }
      if (!chunk) this.ending = "truncated";
      else if (chunk.length > 0) return chunk;
      else if (this.#isLastPoll) this.ending = "rotated";
      else {
        // Several writers do not all move at the same moment, so the old file gets one more poll.
        this.#isLastPoll = this.#files.writerHasMovedOn();
        await this.#files.waitOnePoll();
      }
    }
    return undefined;
  }

  size(): Promise<number> {
    return Promise.resolve(this.recent.end);
  }

  async readInto(target: Uint8Array, offset: number): Promise<number> {
    const length = await this.#file.read(target, offset);
    if (length > 0 && this.recent.isIntact()) return length;
    this.ending = "truncated";
    throw new Truncated();
  }

  stream(start: number): Promise<Feed> {
    const { end } = this.recent;
    const seen = rangeFeed(this, start, end, end);
    return Promise.resolve({
      next: async () => await seen.next() ?? await this.readMore(),
      close: () => this.close(),
    });
  }

  /** {@linkcode RotatingFiles} closes the file. */
  close(): Promise<void> {
    return Promise.resolve();
  }
}
