import type { Records } from "./records.ts";

/**
 * Makes a pass-through transform stream into a reader: its `readable` becomes the result of `read`
 * on what passes through.
 */
export function readThrough<In, Out>(
  transform: TransformStream<In, Out>,
  read: (input: ReadableStream<In>) => Records<Out>,
): void {
  const input = transform.readable as unknown as ReadableStream<In>;
  Object.defineProperty(transform, "readable", { value: read(input), enumerable: true });
}
