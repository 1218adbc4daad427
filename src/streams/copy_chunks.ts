import { isBytes } from "../base/bytes.ts";

/**
 * The transformer of the streams that take bytes. A writer may fill its buffer again as soon as the
 * write has resolved, so the reader gets a copy. What is not bytes is left for the reader to refuse.
 */
export function copyChunks<Out>(): Transformer<Uint8Array, Out> {
  return {
    transform(chunk, controller) {
      controller.enqueue((isBytes(chunk) ? new Uint8Array(chunk) : chunk) as Out);
    },
  };
}
