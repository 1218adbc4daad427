import type { LineOptions } from "../blocks/options.ts";
import { ReaderStream } from "../streams/transform.ts";
import { readLines } from "./read_lines.ts";

/**
 * {@linkcode readLines} as a transform stream. It takes bytes, or strings.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { LineStream } from "@chunkwise/core";
 *
 * const lines = [];
 * for await (const line of new Blob(["a\nb\n"]).stream().pipeThrough(new LineStream())) {
 *   lines.push(line);
 * }
 * assert.deepEqual(lines, ["a", "b"]);
 * ```
 */
export class LineStream extends ReaderStream<Uint8Array | string, string> {
  /** Takes the options of {@linkcode readLines}. */
  constructor(options?: LineOptions) {
    super((chunks) => readLines(chunks, options));
  }
}
