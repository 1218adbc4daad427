import type { LineOptions } from "../blocks/options.ts";
import type { Records } from "../streams/records.ts";
import { copyChunks, replaceReadable } from "../streams/transform.ts";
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
export class LineStream extends TransformStream<Uint8Array | string, string> {
  /** The lines. */
  declare readonly readable: Records<string>;

  /** Takes the options of {@linkcode readLines}. */
  constructor(options?: LineOptions) {
    super(copyChunks());
    replaceReadable(this, (chunks) => readLines(chunks, options));
  }
}
