import { checkBoolean } from "../base/checks.ts";
import { runThenClose } from "../base/puller.ts";
import { shouldDeliver } from "../blocks/blocks.ts";
import { configFor } from "../blocks/config.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import type { TextInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import { BlockSearch } from "./block_search.ts";
import type { SearchOptions } from "./find_lines.ts";
import { queriesFor, type Term } from "./terms.ts";

/** Setting a search up costs about as much as this many matches, for each term. */
const SETUP_COST = 64;

/**
 * Tells which of the terms are on no line, in the order given. Terms match as in
 * {@linkcode findLines}. It stops reading once it has seen them all.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { missingTerms } from "@chunkwise/core";
 *
 * const log = new Blob(["boot\nready\n"]);
 * assert.deepEqual(await missingTerms(log, ["ready", "stop"]), ["stop"]);
 * ```
 */
export async function missingTerms<T extends Term>(
  input: TextInput,
  terms: T | readonly T[],
  options?: SearchOptions,
): Promise<T[]> {
  const config = configFor("strings", options, "ignoreCase");
  let queries = queriesFor(terms, checkBoolean("ignoreCase", options?.ignoreCase) ?? false);
  const blocks = new ForwardBlocks(openHandle(input, config.isText), config);
  return await runThenClose(blocks, config.signal, async () => {
    const missing = new Set(queries);
    let search = new BlockSearch(queries, config);
    let matched = 0;
    for (let block; missing.size > 0 && (block = await blocks.next());) {
      if (!shouldDeliver(block, config)) continue;
      // Search anew without the terms already seen, once that saves more than it costs.
      if (matched > SETUP_COST * missing.size || 2 * missing.size <= queries.length) {
        search = new BlockSearch(queries = [...missing], config);
        matched = 0;
      }
      for (const { matches, lines } of search.run(block, blocks.format)) {
        for (const line of lines) {
          matched += matches[line]!.length;
          for (const id of matches[line]!) missing.delete(queries[id]!);
        }
        // Going on could raise the error of a later line.
        if (missing.size === 0) break;
      }
    }
    return Array.from(missing, ({ term }) => term);
  });
}
