// What the transform streams (LineStream, SplitStream, ChunkStream, BatchStream) have in common.
import { isBytes } from "../base/bytes.ts";
import type { Records } from "./records.ts";

/**
 * Makes a pass-through transform stream into a reader: its `readable` becomes the result of `read`
 * on what passes through.
 */
export function replaceReadable<In, Out>(
  transform: TransformStream<In, Out>,
  read: (input: ReadableStream<In>) => Records<Out>,
): void {
  const input = transform.readable as unknown as ReadableStream<In>;
  Object.defineProperty(transform, "readable", { value: read(input), enumerable: true });
}

/**
 * The transformer of the streams that take bytes. A writer may fill its buffer again as soon as the
 * write has resolved, so the reader gets a copy. What is not bytes is left to the reader.
 */
export function copyChunks<In, Out>(): Transformer<In, Out> {
  return {
    transform(chunk, controller) {
      controller.enqueue((isBytes(chunk) ? new Uint8Array(chunk) : chunk) as unknown as Out);
    },
  };
}
