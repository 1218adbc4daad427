import { isBytes, plainView } from "../base/bytes.ts";
import { describe } from "../base/checks.ts";
import { RUNTIME } from "../base/runtime.ts";
import type { Feed } from "./handle.ts";
import { type Items, readItems } from "./read_items.ts";

/** A chunk as a plain `Uint8Array`, or a `TypeError` that says what to pass instead. */
export function checkChunk(chunk: unknown): Uint8Array {
  if (isBytes(chunk)) return plainView(chunk);
  throw new TypeError(
    typeof chunk === "string"
      ? "A chunk is a string, but must be a Uint8Array. Pass the bytes before they are decoded " +
        "(no TextDecoderStream, no encoding on a Node stream), or encode them with TextEncoder."
      : `A chunk must be a Uint8Array, not ${describe(chunk)}.`,
  );
}

/** A stream or iterable of chunks as a feed. */
export function streamFeed(chunks: Items<Uint8Array>): Feed {
  const reader = readItems(chunks);
  return {
    async next() {
      for (let step = await reader.next(); !step.done; step = await reader.next()) {
        const chunk = checkChunk(step.value);
        if (chunk.length > 0) return chunk;
      }
    },
    close: reader.close,
  };
}

type Body = ReadableStream<Uint8Array>;

const BUFFER_BYTES = 256 * 1024;

/**
 * The body of a request or response as a feed. workerd's default reader gives 4 KiB at a time, and
 * is ten times as slow as one that fills our buffer. Elsewhere, such a reader only adds a copy.
 */
export function bodyFeed(body: Body | null): Feed {
  if (!body || RUNTIME !== "workerd") return streamFeed(body ?? []);
  const stream = {
    getReader: () => fillingReader(body),
    cancel: (reason: unknown) => body.cancel(reason),
  };
  return streamFeed(stream as Body);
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
