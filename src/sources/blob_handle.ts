import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { RUNTIME } from "../base/runtime.ts";
import { closedError, type Feed, type Handle } from "./handle.ts";
import { FULL_READ } from "./range_feed.ts";
import { streamFeed } from "./stream_feed.ts";

/** A handle on a `Blob` or `File`. */
export function blobHandle(blob: Blob): Handle {
  let feed: Feed | undefined;
  let sizing: Promise<number | undefined> | undefined;
  let closed = false;
  // `Bun.file` gives size 0 for a missing path or a /proc file, and Infinity for a pipe. A slice
  // of an `S3File` with no end has a size near 2 ** 52.
  const isSized = (): boolean => blob.size > 0 && blob.size < 2 ** 51;

  async function measure(): Promise<number | undefined> {
    if (blob.size !== 0) return isSized() ? blob.size : undefined;
    const probe = feed = streamFeed(blob.stream());
    const isEmpty = await probe.next() === undefined;
    await probe.close();
    return isEmpty ? 0 : undefined;
  }
  return {
    whyNotSeekable: "it does not know its size",
    get total() {
      return isSized() ? blob.size : undefined;
    },
    size: () => sizing ??= measure(),
    async readInto(target, offset) {
      if (closed) throw closedError();
      const bytes = new Uint8Array(await blob.slice(offset, offset + target.length).arrayBuffer());
      target.set(bytes);
      return bytes.length;
    },
    stream(start, until) {
      // In a browser, each read of a slice is a trip to another process.
      const isLong = Math.min(until, blob.size) - start > FULL_READ && RUNTIME === "browser";
      if (isSized() && !isLong) return Promise.resolve(undefined);
      return Promise.resolve(feed = streamFeed((start > 0 ? blob.slice(start) : blob).stream()));
    },
    async close(reason) {
      closed = true;
      await feed?.close(reason);
    },
  };
}

/** Bun's `S3File`: a `Blob` whose `size` is `NaN`. */
interface S3File extends Blob {
  stat(): Promise<{ size: number; etag: string }>;
}

/** A handle on an `S3File`. Reading from the front is one request, as for any blob with no size. */
export function s3FileHandle(file: S3File): Handle {
  const asBlob = blobHandle(file);
  let first: ReturnType<S3File["stat"]> | undefined;
  let total: number | undefined;
  return {
    get total() {
      return total;
    },
    size: async () => total = (await (first ??= file.stat())).size,
    async readInto(target, offset) {
      // A slice does not tell which version it is of, so that is asked afterwards, even if it failed.
      return await asBlob.readInto(target, offset).finally(async () => {
        if ((await file.stat()).etag === (await first!).etag) return;
        const what = "The object was replaced while it was being read: read it again.";
        throw new ChunkwiseError("source_changed", what, { offset });
      });
    },
    stream: (start, until) => first ? Promise.resolve(undefined) : asBlob.stream!(start, until),
    close: asBlob.close,
  };
}
