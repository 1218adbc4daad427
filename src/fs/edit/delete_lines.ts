import { checkBoolean, requireFunction } from "../../base/checks.ts";
import { configFor } from "../../blocks/config.ts";
import type { LineOptions } from "../../blocks/options.ts";
import { linesWhere } from "../../blocks/pick_lines.ts";
import { spanStart } from "../../scan/block.ts";
import { nodeModule } from "../node.ts";
import { checkPath } from "../paths.ts";
import { withOriginalFile } from "./original_file.ts";
import { RangeCopier } from "./range_copier.ts";
import { ReplacementFile } from "./replacement_file.ts";

/** Options for {@linkcode deleteLines}. */
export interface DeleteLinesOptions extends LineOptions {
  /** Only counts the lines that would be deleted. It writes nothing, and needs only read access. */
  dryRun?: boolean | undefined;
}

/**
 * Deletes the lines for which `shouldDelete` is true, and tells how many that was. Every other byte
 * stays, a BOM too. The file is replaced in one step, and is untouched if anything fails.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { deleteLines } from "@chunkwise/core/fs";
 *
 * const path = await Deno.makeTempFile();
 * await Deno.writeTextFile(path, "boot\r\ndebug: x\r\nstop");
 * assert.equal(await deleteLines(path, (line) => line.startsWith("debug")), 1);
 * assert.equal(await Deno.readTextFile(path), "boot\r\nstop");
 * await Deno.remove(path);
 * ```
 */
export async function deleteLines(
  path: string | URL,
  shouldDelete: (line: string, number: number) => boolean,
  options?: DeleteLinesOptions,
): Promise<number> {
  requireFunction("shouldDelete", shouldDelete);
  const config = configFor("strings", options, "dryRun");
  const dryRun = checkBoolean("dryRun", options?.dryRun);
  const name = checkPath("path", path);
  const target = await nodeModule("fs").promises.realpath(name);
  return await withOriginalFile(target, config, async ({ inspected, stats, next, close }) => {
    const replacement = new ReplacementFile(name, target, stats);
    const copier = new RangeCopier(inspected, "Delete one of those lines too");
    let deleted = 0;
    /** Every byte before this one has been copied or deleted. */
    let done = 0;
    try {
      for (let block, number = 1; (block = await next()); number += block.count) {
        const matches = linesWhere("shouldDelete", shouldDelete, block, number, inspected);
        if (dryRun) {
          deleted += matches.length;
          continue;
        }
        for (const i of matches) {
          // Nothing is written until there is something to delete.
          if (deleted++ === 0) copier.begin(replacement.create());
          const start = Math.max(spanStart(block, i), inspected.format.bom);
          const copying = copier.copy(done, start, block);
          if (copying) await copying;
          done = spanStart(block, i + 1);
        }
        if (deleted > 0) await copier.copy(done, done = block.end, block);
      }
      if (dryRun || deleted === 0) return deleted;
      await copier.copy(done, inspected.size);
      await copier.flush();
      // Windows refuses a rename over a file that is open.
      await close();
      await replacement.commit(config.signal);
      return deleted;
    } finally {
      await copier.settle();
      await replacement.discard();
    }
  });
}
