import type { Feed } from "./handle.ts";
import { itemFeed } from "./stream_feed.ts";

type Body = ReadableStream<Uint8Array>;

const BUFFER_BYTES = 256 * 1024;

/**
 * The body of a reply as a feed. workerd's default reader gives 4 KiB at a time, and is ten times
 * as slow as one that fills a buffer of ours. Elsewhere, such a reader only adds a copy.
 */
export function bodyFeed(body: Body | null): Feed {
  const inWorkerd = "readAtLeast" in (globalThis.ReadableStreamBYOBReader?.prototype ?? {});
  if (!body || !inWorkerd) return itemFeed(body ?? []);
  const stream = {
    getReader: () => fillingReader(body),
    cancel: (reason: unknown) => body.cancel(reason),
  };
  return itemFeed(stream as Body);
}

function fillingReader(body: Body) {
  let reader: ReadableStreamBYOBReader;
  try {
    reader = body.getReader({ mode: "byob" });
  } catch {
    // A stream that was made in JavaScript need not be a byte stream.
    return body.getReader();
  }
  let buffer = new ArrayBuffer(BUFFER_BYTES);
  return {
    async read() {
      const step = await reader.read(new Uint8Array(buffer));
      if (step.value) buffer = step.value.buffer;
      return step;
    },
    cancel: (reason: unknown) => reader.cancel(reason),
    releaseLock: () => reader.releaseLock(),
  };
}
