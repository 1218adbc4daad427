import { concat } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { crc32 } from "../../base/crc32.ts";
import { sleep } from "../../base/waiting.ts";
import type { Feed } from "../handle.ts";
import { bodyFeed } from "../stream_feed.ts";
import {
  type BodyRange,
  FIRST_BYTES,
  objectChanged,
  type RemoteObject,
  RetryableError,
  unlessIdle,
} from "./remote_object.ts";

/** The size of the second request of a feed. Each later one is twice as large. */
const SECOND_RANGE = 128 * 1024;

/** The wait before a retry is twice as long after each failure in a row, up to the longest. */
const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 60_000;

/** A reply that is being read. */
interface OpenReply extends Pick<BodyRange, "end" | "idleMs"> {
  feed: Feed;
  /** The offset of its next byte. */
  at: number;
  /** The CRC-32 of its bytes that were delivered before, if they have to be compared. */
  checksum: number | undefined;
}

/**
 * The bytes `[start, limit)` of a remote object, over as many requests as it takes. The first asks
 * for those before `firstEnd`. After a failure, it goes on from the byte that it had reached.
 */
export class RemoteFeed implements Feed {
  readonly #remote: RemoteObject;
  readonly #limit: number;
  readonly #stop = new AbortController();
  /** Ends the requests since the last failure, so that one that was given up lets go. */
  #attempt = new AbortController();
  #position: number;
  #rangeEnd: number;
  #nextRange = SECOND_RANGE;
  #reply: OpenReply | undefined;
  /** Failures since the last new byte. */
  #failures = 0;
  /** The CRC-32 of all bytes delivered, kept only if there is no ETag or date to compare. */
  #checksum: number | undefined;

  constructor(remote: RemoteObject, start: number, firstEnd: number, limit = Infinity) {
    this.#remote = remote;
    this.#position = start;
    this.#rangeEnd = firstEnd;
    this.#limit = limit;
    if (start === 0 && remote.retries > 0) this.#checksum = 0;
  }

  /** Makes the first request, and reads none of its body. If need be, it asks for the size too. */
  async findSize(): Promise<void> {
    const remote = this.#remote;
    await this.#withRetries(() => this.#request());
    if (remote.size !== undefined || remote.whyNotSeekable) return;
    await this.#withRetries(async () => await remote.findSize?.(this.#attempt.signal));
  }

  async next(): Promise<Uint8Array | undefined> {
    const remote = this.#remote;
    const chunk = this.#position < remote.firstBytes.length
      ? remote.firstBytes.slice(this.#position, this.#limit)
      : await this.#withRetries(() => this.#read());
    if (!chunk?.length) return undefined;
    if (this.#position === remote.firstBytes.length && this.#position < FIRST_BYTES) {
      remote.firstBytes = concat([
        remote.firstBytes,
        chunk.subarray(0, FIRST_BYTES - this.#position),
      ]);
    }
    if (remote.versioned) this.#checksum = undefined;
    if (this.#checksum !== undefined) this.#checksum = crc32(chunk, this.#checksum);
    remote.delivered?.(chunk, this.#position);
    this.#position += chunk.length;
    this.#failures = 0;
    if (this.#position > (remote.total ?? Infinity)) remote.total = undefined;
    return chunk;
  }

  close(reason?: unknown): Promise<void> {
    this.#stop.abort(reason);
    this.#attempt.abort(reason);
    return this.#closeReply(reason);
  }

  get #end(): number {
    return Math.min(this.#limit, this.#remote.size ?? Infinity);
  }

  async #closeReply(reason?: unknown): Promise<void> {
    const reply = this.#reply;
    this.#reply = undefined;
    await reply?.feed.close(reason);
  }

  async #withRetries<T>(attempt: () => Promise<T>): Promise<T> {
    const { signal } = this.#stop;
    for (;;) {
      try {
        signal.throwIfAborted();
        return await attempt();
      } catch (error) {
        await this.#closeReply();
        signal.throwIfAborted();
        this.#attempt.abort();
        this.#attempt = new AbortController();
        const failures = this.#failures++;
        if (!(error instanceof RetryableError)) throw error;
        if (failures >= this.#remote.retries) throw error.error;
        // The random share keeps clients that failed together from coming back together.
        const backOff = FIRST_WAIT_MS * 2 ** failures * (1 - Math.random() / 2);
        await sleep(Math.min(error.waitMs ?? backOff, LONGEST_WAIT_MS), signal);
      }
    }
  }

  async #request(): Promise<OpenReply> {
    const { signal } = this.#attempt;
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
    const { body, start, end, idleMs } = part;
    this.#reply = { feed: bodyFeed(body), at: start, end, idleMs, checksum };
    signal.throwIfAborted();
    if (part.end !== undefined && part.end <= this.#position && this.#position < this.#end) {
      throw this.#brokenBodyError(new Error("the reply ends before that byte"));
    }
    return this.#reply;
  }

  async #read(): Promise<Uint8Array | undefined> {
    for (;;) {
      // A body that ends where we do is read to its end, so that its connection can be used again.
      if (this.#position >= this.#end && this.#reply?.end !== this.#position) {
        await this.#closeReply();
        return undefined;
      }
      const reply = this.#reply ?? await this.#request();
      const chunk = await unlessIdle(reply.feed.next(), reply.idleMs).catch((cause) => {
        throw this.#brokenBodyError(cause);
      });
      this.#stop.signal.throwIfAborted();
      if (chunk) {
        const fresh = this.#newBytes(reply, chunk);
        if (fresh.length > 0) return fresh;
        continue;
      }
      const expected = reply.end ?? this.#remote.size;
      if (reply.at < (expected ?? 0)) {
        throw this.#brokenBodyError(new Error("the body ended early"));
      }
      if (reply.at < this.#position) throw this.#changedError("it has become shorter");
      if (expected === undefined) return undefined;
      await this.#closeReply();
    }
  }

  /** What a chunk holds that is wanted and has not been delivered. */
  #newBytes(reply: OpenReply, chunk: Uint8Array): Uint8Array {
    const start = reply.at;
    reply.at += chunk.length;
    if (reply.at > (reply.end ?? Infinity)) {
      throw new ChunkwiseError(
        "http",
        `A reply for ${this.#remote.name} goes on past byte ${reply.end}, where its headers say ` +
          "it ends. If it is compressed, the server must send and expose `Content-Encoding`.",
        { offset: reply.end },
      );
    }
    const old = this.#position - start;
    if (old > 0 && reply.checksum !== undefined) {
      reply.checksum = crc32(chunk.subarray(0, old), reply.checksum);
      if (old <= chunk.length && reply.checksum !== this.#checksum) {
        throw this.#changedError("the bytes before that have changed");
      }
    }
    return chunk.subarray(old, this.#end - start);
  }

  #brokenBodyError(cause: unknown): RetryableError {
    return new RetryableError(this.#remote.brokenBodyError?.(cause, this.#position) ?? cause);
  }

  #changedError(how: string): ChunkwiseError {
    return objectChanged(this.#remote.name, how, this.#position);
  }
}
