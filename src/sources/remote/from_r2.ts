import { wrongType } from "../../base/checks.ts";
import { handleSource } from "../own_source.ts";
import type { SeekableSource } from "../input.ts";
import { type R2BucketLike, R2Remote } from "./r2_remote.ts";
import { remoteHandle } from "./remote_handle.ts";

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
  return handleSource(() => remoteHandle(new R2Remote(bucket, key)));
}
