import { EMPTY } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { abortable } from "../../base/waiting.ts";
import { awaitReply, changed, discard, type Part, type Remote } from "./remote.ts";

/** What is used of an R2 object. */
export interface R2ObjectLike {
  /** The size of the whole object, also when a range was asked for. */
  size: number;
  /** The ETag, without quotes. */
  etag: string;
  /** A `ReadableStream` of bytes. It is missing when `onlyIf` did not match. */
  body?: unknown;
}

/** What is used of an R2 bucket binding. Cloudflare's `R2Bucket` is one. */
export interface R2BucketLike {
  /** The object's metadata, or `null` if there is no such key. */
  head(key: string): Promise<R2ObjectLike | null>;
  /** The object with its body, or `null` if there is no such key. */
  get(
    key: string,
    options: { range?: { offset: number; length: number }; onlyIf?: { etagMatches: string } },
  ): Promise<R2ObjectLike | null>;
}

/** An object in an R2 bucket. */
export class R2Remote implements Remote {
  readonly name: string;
  readonly retries = 3;
  readonly versioned = true;
  size: number | undefined;
  total: number | undefined;
  first: Uint8Array = EMPTY;
  readonly #bucket: R2BucketLike;
  readonly #key: string;
  #etag: string | undefined;

  constructor(bucket: R2BucketLike, key: string) {
    this.#bucket = bucket;
    this.#key = key;
    this.name = `the R2 object ${JSON.stringify(key)}`;
  }

  async get(start: number, end: number, signal: AbortSignal): Promise<Part> {
    const options = {
      ...end < Infinity && { range: { offset: start, length: end - start } },
      ...this.#etag !== undefined && { onlyIf: { etagMatches: this.#etag } },
    };
    let object: R2ObjectLike | null;
    try {
      object = await awaitReply(this.#bucket.get(this.#key, options), signal);
    } catch (error) {
      signal.throwIfAborted();
      // R2 throws for any range of an empty object, and for one past the end of a replaced object.
      const now = await abortable(this.#bucket.head(this.#key), signal).catch(() => {
        throw error;
      });
      if (this.#admit(now, start) > 0) throw error;
      return { body: null, start: 0, end: 0 };
    }
    const size = this.#admit(object, start);
    const body = object?.body as Part["body"] | undefined;
    if (!body) throw changed(this.name, "it has been replaced", start);
    return { body, start, end: Math.min(end, size) };
  }

  brokeOff(cause: unknown): unknown {
    return cause;
  }

  /** Fixes the version on the first reply, holds every later one to it, and gives the size. */
  #admit(object: R2ObjectLike | null, offset: number): number {
    if (!object) {
      if (this.#etag !== undefined) throw changed(this.name, "it has been deleted", offset);
      const message = `Cannot read ${this.name}: the bucket has no such key.`;
      throw new ChunkwiseError("http", message, { status: 404 });
    }
    if (object.etag !== (this.#etag ??= object.etag)) {
      discard(object);
      throw changed(this.name, "it has been replaced", offset);
    }
    return this.total = this.size ??= object.size;
  }
}
