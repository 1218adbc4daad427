import { runThenClose } from "../base/puller.ts";
import { configFor } from "../blocks/config.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import type { RecordOptions } from "../blocks/options.ts";
import type { TextInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";

/**
 * Counts the records of an input. It neither decodes nor holds them, so no size limit applies.
 * Unlike `wc -l`, it counts a last line that has no line end.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { countLines } from "@chunkwise/core";
 *
 * assert.equal(await countLines(new Blob(["a\n\nb"])), 3);
 * ```
 */
export async function countLines(input: TextInput, options?: RecordOptions): Promise<number> {
  const config = configFor("spans", options);
  const blocks = new ForwardBlocks(openHandle(input, config.isText), config);
  return await runThenClose(blocks, config.signal, async () => {
    let count = 0;
    for (let block; (block = blocks.poll() ?? await blocks.next()); count += block.count) {
      if (block.fault) throw block.fault;
    }
    return count;
  });
}
