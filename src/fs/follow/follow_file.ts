import {
  checkChoice,
  checkDelay,
  checkFunction,
  checkLimit,
  checkOptions,
  wrongType,
} from "../../base/checks.ts";
import { configFor } from "../../blocks/config.ts";
import type { LineOptions } from "../../blocks/options.ts";
import { toRecords } from "../../blocks/to_records.ts";
import type { Records } from "../../streams/records.ts";
import { checkPath } from "../paths.ts";
import type { FollowedLine, FollowOptions } from "./follow_options.ts";
import { FollowedBlocks } from "./followed_blocks.ts";
import { PacedBlocks } from "../paced_blocks.ts";
import { RotatingFiles } from "./rotating_files.ts";

/**
 * Reads the lines of a file as they are written, without end, through rotation and truncation. Each
 * comes with a checkpoint to go on from after a restart. The call itself opens the file and fixes
 * the place of `"end"`; a file that does not exist yet is waited for.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { followFile } from "@chunkwise/core/fs";
 *
 * const path = await Deno.makeTempFile();
 * await Deno.writeTextFile(path, "dawn\nsun");
 * const lines = followFile(path);
 * await Deno.writeTextFile(path, "set\n", { append: true });
 * for await (const { value, checkpoint } of lines) {
 *   assert.deepEqual([value, checkpoint.offset], ["sunset", 12]);
 *   break;
 * }
 * await Deno.remove(path);
 * ```
 */
export function followFile(path: string | URL, options?: FollowOptions): Records<FollowedLine> {
  const given: FollowOptions & LineOptions = checkOptions(
    options,
    "from last identity pollMs onReset",
  );
  for (const name of ["start", "end", "resume"] as const) {
    if (given[name] === undefined) continue;
    throw new TypeError(`followFile takes no \`${name}\`. Say where to begin with \`from\`.`);
  }
  const config = configFor("strings", given);
  const { from = "end" } = given;
  if (from !== "end" && from !== "start" && (typeof from !== "object" || from === null)) {
    throw wrongType("from", '"end", "start" or a checkpoint', from);
  }
  const last = checkLimit("last", given.last, 0);
  if (last !== undefined && from !== "end") {
    throw new TypeError("`last` counts back from the end. Pass `from` or `last`, not both.");
  }
  const identity = checkChoice("identity", given.identity, ["inode", "content"]);
  const pollMs = checkDelay("pollMs", given.pollMs) ?? 250;
  const onReset = checkFunction("onReset", given.onReset);
  const files = new RotatingFiles(checkPath("path", path), pollMs);
  const place = typeof from === "object" ? { ...from } : from;
  const blocks = new FollowedBlocks(files, config, {
    from: place,
    last: last ?? 0,
    identity,
    onReset,
  });
  return toRecords(
    new PacedBlocks(blocks, pollMs, () => files.lookIfDue()),
    config,
    (block) => blocks.toFollowedLines(block),
  );
}
