import { isBytes, plain } from "../base/bytes.ts";
import { describe } from "../base/checks.ts";
import type { Feed } from "./handle.ts";
import { type Items, readItems } from "./items.ts";

/** A chunk as a plain `Uint8Array`, or a `TypeError` that says what to pass instead. */
export function checkChunk(chunk: unknown): Uint8Array {
  if (isBytes(chunk)) return plain(chunk);
  throw new TypeError(
    typeof chunk === "string"
      ? "A chunk is a string, but must be a Uint8Array. Pass the bytes before they are decoded " +
        "(no TextDecoderStream, no encoding on a Node stream), or encode them with TextEncoder."
      : `A chunk must be a Uint8Array, not ${describe(chunk)}.`,
  );
}

/** A stream or iterable of chunks as a feed. */
export function itemFeed(chunks: Items<Uint8Array>): Feed {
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
