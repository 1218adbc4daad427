import { concat } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { crc32 } from "../../base/crc32.ts";
import { sleep } from "../../base/waiting.ts";
import { bodyFeed } from "../body_feed.ts";
import type { Feed } from "../handle.ts";
import { changed, FIRST_BYTES, type Part, type Remote, Setback } from "./remote.ts";

const SECOND_RANGE = 128 * 1024;
const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 60_000;

/** A reply that is being read. */
interface Reading {
  feed: Feed;
  /** The offset of its next byte. */
  at: number;
  end: Part["end"];
  /** The checksum of what has been passed over, if that has to match what was delivered. */
  checksum: number | undefined;
}

/**
 * The bytes `[start, limit)` of a remote object, over as many requests as it takes. The first asks
 * for those before `firstEnd`, and later ones for ranges that double.
 */
export class RemoteFeed implements Feed {
  readonly #remote: Remote;
  readonly #limit: number;
  readonly #closed = new AbortController();
  #position: number;
  #rangeEnd: number;
  #nextRange = SECOND_RANGE;
  #reading: Reading | undefined;
  /** Failures since the last new byte. */
  #failures = 0;
  /** Of all the bytes before the position; kept only where nothing else tells versions apart. */
  #checksum: number | undefined;

  constructor(remote: Remote, start: number, firstEnd: number, limit = Infinity) {
    this.#remote = remote;
    this.#position = start;
    this.#rangeEnd = firstEnd;
    this.#limit = limit;
    if (start === 0 && remote.retries > 0) this.#checksum = 0;
  }

  /** Makes the first request, and reads none of its body. */
  async open(): Promise<void> {
    await this.#persist(() => this.#request());
  }

  /** Has the remote look for its size. */
  findSize(): Promise<void> {
    return this.#persist(async () => await this.#remote.findSize?.(this.#closed.signal));
  }

  async next(): Promise<Uint8Array | undefined> {
    const remote = this.#remote;
    const chunk = this.#position < remote.first.length
      ? remote.first.slice(this.#position, this.#limit)
      : await this.#persist(() => this.#read());
    if (!chunk?.length) return undefined;
    if (this.#position === remote.first.length && this.#position < FIRST_BYTES) {
      remote.first = concat([remote.first, chunk.subarray(0, FIRST_BYTES - this.#position)]);
    }
    if (remote.versioned) this.#checksum = undefined;
    if (this.#checksum !== undefined) this.#checksum = crc32(chunk, this.#checksum);
    this.#position += chunk.length;
    this.#failures = 0;
    if (this.#position > (remote.total ?? Infinity)) remote.total = undefined;
    return chunk;
  }

  close(reason?: unknown): Promise<void> {
    this.#closed.abort(reason);
    return this.#hangUp(reason);
  }

  get #end(): number {
    return Math.min(this.#limit, this.#remote.size ?? Infinity);
  }

  async #hangUp(reason?: unknown): Promise<void> {
    const reading = this.#reading;
    this.#reading = undefined;
    await reading?.feed.close(reason);
  }

  async #persist<T>(attempt: () => Promise<T>): Promise<T> {
    const { signal } = this.#closed;
    for (;;) {
      try {
        signal.throwIfAborted();
        return await attempt();
      } catch (error) {
        await this.#hangUp();
        signal.throwIfAborted();
        if (!(error instanceof Setback)) throw error;
        if (this.#failures >= this.#remote.retries) throw error.error;
        // The random share keeps clients that failed together from coming back together.
        const backOff = FIRST_WAIT_MS * 2 ** this.#failures++ * (1 - Math.random() / 2);
        await sleep(Math.min(error.waitMs ?? backOff, LONGEST_WAIT_MS), signal);
      }
    }
  }

  async #request(): Promise<Reading> {
    const { signal } = this.#closed;
    if (this.#position >= this.#rangeEnd) {
      this.#rangeEnd = this.#position + this.#nextRange;
      this.#nextRange *= 2;
    }
    // With no validator, only the bytes themselves can show that a new reply continues the old one.
    const replay = this.#failures > 0 && this.#position > 0 && this.#checksum !== undefined;
    const part = replay
      ? await this.#remote.get(0, Infinity, signal)
      : await this.#remote.get(this.#position, Math.min(this.#rangeEnd, this.#end), signal);
    const checksum = part.start === 0 && this.#checksum !== undefined ? 0 : undefined;
    this.#reading = { feed: bodyFeed(part.body), at: part.start, end: part.end, checksum };
    signal.throwIfAborted();
    if (part.end !== undefined && part.end <= this.#position && this.#position < this.#end) {
      throw this.#brokeOff(new Error("the reply ends before that byte"));
    }
    return this.#reading;
  }

  async #read(): Promise<Uint8Array | undefined> {
    for (;;) {
      // A body that ends where we do is read to its end, so that its connection can be used again.
      if (this.#position >= this.#end && this.#reading?.end !== this.#position) {
        await this.#hangUp();
        return undefined;
      }
      const reading = this.#reading ?? await this.#request();
      const chunk = await reading.feed.next().catch((cause) => {
        throw this.#brokeOff(cause);
      });
      this.#closed.signal.throwIfAborted();
      if (chunk) {
        const fresh = this.#newBytes(reading, chunk);
        if (fresh.length > 0) return fresh;
        continue;
      }
      const expected = reading.end ?? this.#remote.size;
      if (reading.at < (expected ?? 0)) throw this.#brokeOff(new Error("the body ended early"));
      if (reading.at < this.#position) throw this.#changed("it has become shorter");
      if (expected === undefined) return undefined;
      await this.#hangUp();
    }
  }

  /** What a chunk holds that is wanted and has not been delivered. */
  #newBytes(reading: Reading, chunk: Uint8Array): Uint8Array {
    const start = reading.at;
    reading.at += chunk.length;
    if (reading.at > (reading.end ?? Infinity)) {
      throw new ChunkwiseError(
        "http",
        `A reply for ${this.#remote.name} goes on past byte ${reading.end}, where its headers say ` +
          "it ends. If it is compressed, the server must send and expose `Content-Encoding`.",
        { offset: reading.end },
      );
    }
    const old = this.#position - start;
    if (old > 0 && reading.checksum !== undefined) {
      reading.checksum = crc32(chunk.subarray(0, old), reading.checksum);
      if (old <= chunk.length && reading.checksum !== this.#checksum) {
        throw this.#changed("the bytes before that have changed");
      }
    }
    return chunk.subarray(old, this.#end - start);
  }

  #brokeOff(cause: unknown): Setback {
    return new Setback(this.#remote.brokeOff(cause, this.#position));
  }

  #changed(how: string): ChunkwiseError {
    return changed(this.#remote.name, how, this.#position);
  }
}
