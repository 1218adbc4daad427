import { isGzip } from "../../blocks/format.ts";
import type { Plan } from "../../blocks/config.ts";
import { type Feed, type Handle, notSeekable } from "../../sources/handle.ts";
import { rangeFeed } from "../../sources/range_feed.ts";
import type { Descriptor } from "./held_file.ts";
import type { Succession } from "./rotating_files.ts";
import { Trail } from "./recent_bytes.ts";

/**
 * A line can end this far before the latest chunk, with room to spare for what its checkpoint
 * covers: recognising the encoding holds back up to 1 KiB.
 */
const KEEP = 4096;

/** Thrown by a read of earlier bytes that are gone. It never reaches the caller. */
export class Truncated extends Error {}

/**
 * A handle on the current file of a succession, until it is truncated or rotated. Its size is what
 * has been seen of it, and its feed waits for more.
 */
export class GrowingFile implements Handle {
  readonly trail: Trail;
  /** Why there is no more, once that is so. */
  ending: "rotated" | "truncated" | undefined;
  readonly #files: Succession;
  readonly #file: Descriptor;
  readonly #refusesGzip: boolean;
  #lastRound = false;

  /** The bytes before `offset` count as seen. */
  constructor(files: Succession, offset: number, { delimiter, decompress }: Plan) {
    this.#files = files;
    this.#file = files.current!;
    this.#refusesGzip = decompress !== false;
    this.trail = new Trail(this.#file, offset, KEEP + 4 * (delimiter?.length ?? 0));
  }

  /** Waits for new bytes, and lends them. It gives `undefined` once there is an `ending`. */
  async more(): Promise<Uint8Array | undefined> {
    while (!this.ending) {
      const chunk = await this.trail.read();
      if (this.#refusesGzip && isGzip(this.trail.head, false)) {
        throw notSeekable("it is compressed with gzip");
      }
      if (!chunk) this.ending = "truncated";
      else if (chunk.length > 0) return chunk;
      else if (this.#lastRound) this.ending = "rotated";
      else {
        // Several writers do not all move at the same moment, so the old file gets one more poll.
        this.#lastRound = this.#files.hasMovedOn();
        await this.#files.pause();
      }
    }
    return undefined;
  }

  size(): Promise<number> {
    return Promise.resolve(this.trail.end);
  }

  async readInto(target: Uint8Array, offset: number): Promise<number> {
    const length = await this.#file.read(target, offset);
    if (length > 0 && this.trail.holds()) return length;
    this.ending = "truncated";
    throw new Truncated();
  }

  stream(start: number): Promise<Feed> {
    const { end } = this.trail;
    const seen = rangeFeed(this, start, end, end);
    return Promise.resolve({
      next: async () => await seen.next() ?? await this.more(),
      close: () => this.close(),
    });
  }

  /** The succession owns the file. */
  close(): Promise<void> {
    return Promise.resolve();
  }
}
