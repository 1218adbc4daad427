import { builtinSource } from "../../sources/builtin_source.ts";
import type { SeekableInput, SeekableSource } from "../../sources/input.ts";
import { openHandle } from "../../sources/open_handle.ts";
import type { CompressedIndex } from "./compressed_index.ts";
import { checkIndex, UnpackedHandle } from "./unpacked_handle.ts";

/**
 * The unpacked bytes of a compressed input, as a source that can seek. It fetches and unpacks only the
 * stretches that are read. If the index is of another input, reading is `source_changed`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { tail } from "@chunkwise/core";
 * import { CompressedIndex, fromCompressed } from "@chunkwise/core/compress";
 *
 * const packed = new Blob(["a\nb\nc\n"]).stream().pipeThrough(new CompressionStream("gzip"));
 * const file = await new Response(packed).blob();
 * const index = await CompressedIndex.build(file);
 * assert.deepEqual(await tail(fromCompressed(file, index), 2), ["b", "c"]);
 * ```
 */
export function fromCompressed(input: SeekableInput, index: CompressedIndex): SeekableSource {
  const data = checkIndex(index);
  // This refuses what is no input now, not at the first read. It does no I/O.
  openHandle(input);
  return builtinSource(() => new UnpackedHandle(openHandle(input), data));
}
