import { EMPTY } from "../../base/bytes.ts";
import { wrongType } from "../../base/checks.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { abortable } from "../../base/waiting.ts";
import { builtinSource } from "../builtin_source.ts";
import { looksPacked } from "../encoded_handle.ts";
import type { SeekableSource } from "../input.ts";
import { type ContentEncoding, parseContentEncoding } from "./content_encoding.ts";
import { remoteHandle } from "./remote_handle.ts";
import {
  awaitReply,
  type BodyRange,
  cancelBody,
  objectChanged,
  type RemoteObject,
  RetryableError,
} from "./remote_object.ts";

/**
 * Faults worth a retry: an internal error, a service that is unavailable, too many requests, and a
 * lost connection. A binding puts the number of an error at the end of its message.
 */
const TRANSIENT_FAULT = /\((10001|10043|10058)\)$|Network connection lost/;

/**
 * A source for an object in a Cloudflare R2 bucket, read through a worker's binding. A missing key
 * is an `http` error with status 404.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { fromR2, type R2BucketLike, tail } from "@chunkwise/core";
 *
 * // In a worker, the bucket is a binding such as `env.LOGS`.
 * const log = new Blob(["a\nb\nc\n"]);
 * const object = { size: log.size, etag: "1" };
 * const bucket: R2BucketLike = {
 *   head: async () => object,
 *   async get(_key, { range: { offset, length } = { offset: 0, length: log.size } }) {
 *     return { ...object, body: log.slice(offset, offset + length).stream() };
 *   },
 * };
 *
 * assert.deepEqual(await tail(fromR2(bucket, "app.log"), 2), ["b", "c"]);
 * ```
 */
export function fromR2(bucket: R2BucketLike, key: string): SeekableSource {
  if (typeof bucket?.get !== "function" || typeof bucket.head !== "function") {
    throw wrongType("bucket", "an R2 bucket binding, such as `env.BUCKET`", bucket);
  }
  if (typeof key !== "string" || key === "") throw wrongType("key", "a non-empty string", key);
  return builtinSource(() => remoteHandle(new R2Object(bucket, key)));
}

/** What is used of an R2 object. */
export interface R2ObjectLike {
  /** The size of the whole object, also when a range was asked for. */
  size: number;
  /** The ETag, without quotes. */
  etag: string;
  /** The headers that the object was stored with. */
  httpMetadata?: { contentEncoding?: string | undefined } | undefined;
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
class R2Object implements RemoteObject {
  readonly name: string;
  readonly retries = 3;
  readonly versioned = true;
  size: number | undefined;
  total: number | undefined;
  firstBytes: Uint8Array = EMPTY;
  contentEncoding: ContentEncoding | undefined;
  readonly #bucket: R2BucketLike;
  readonly #key: string;
  #etag: string | undefined;

  constructor(bucket: R2BucketLike, key: string) {
    this.#bucket = bucket;
    this.#key = key;
    this.name = `the R2 object ${JSON.stringify(key)}`;
  }

  /** Readers know gzip and zstd by their signatures, but would take br and deflate for text. */
  get whyNotSeekable(): string | undefined {
    const coding = this.contentEncoding?.codings.find((name) => /br|deflate/.test(name));
    return coding && looksPacked(this.firstBytes) ? `it is compressed with ${coding}` : undefined;
  }

  async get(start: number, end: number, signal: AbortSignal): Promise<BodyRange> {
    const options = {
      ...end < Infinity && { range: { offset: start, length: end - start } },
      ...this.#etag !== undefined && { onlyIf: { etagMatches: this.#etag } },
    };
    let object: R2ObjectLike | null;
    try {
      object = await awaitReply(this.#bucket.get(this.#key, options), signal);
    } catch (error) {
      signal.throwIfAborted();
      if (isTransient(error)) throw new RetryableError(error);
      // R2 throws for any range of an empty object, and for one past the end of a replaced object.
      const now = await abortable(this.#bucket.head(this.#key), signal).catch((second) => {
        throw isTransient(second) ? new RetryableError(error) : error;
      });
      if (this.#checkVersion(now, start) > 0) throw error;
      return { body: null, start: 0, end: 0 };
    }
    const size = this.#checkVersion(object, start);
    const body = object?.body as BodyRange["body"] | undefined;
    if (!body) throw objectChanged(this.name, "it has been replaced", start);
    // A binding gives the stored bytes, whatever they are labelled as.
    this.contentEncoding = parseContentEncoding(object?.httpMetadata?.contentEncoding, false);
    return { body, start, end: Math.min(end, size) };
  }

  /** Notes the ETag of the first reply, refuses a later one with another, and gives the size. */
  #checkVersion(object: R2ObjectLike | null, offset: number): number {
    if (!object) {
      if (this.#etag !== undefined) throw objectChanged(this.name, "it has been deleted", offset);
      const message = `Cannot read ${this.name}: the bucket has no such key.`;
      throw new ChunkwiseError("http", message, { status: 404 });
    }
    if (object.etag !== (this.#etag ??= object.etag)) {
      cancelBody(object);
      throw objectChanged(this.name, "it has been replaced", offset);
    }
    return this.total = this.size ??= object.size;
  }
}

function isTransient(error: unknown): boolean {
  return TRANSIENT_FAULT.test(String((error as Error | undefined)?.message));
}
