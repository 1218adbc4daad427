// The places at which following a file can start.
import { BackwardBlocks } from "../../blocks/backward_blocks.ts";
import { type Checkpoint, readCheckpoint } from "../../blocks/checkpoint.ts";
import { formatIn } from "../../blocks/format.ts";
import { ForwardBlocks } from "../../blocks/forward_blocks.ts";
import { Intake } from "../../blocks/input_feed.ts";
import { type Plan, spansOnly } from "../../blocks/config.ts";
import { rulesFor } from "../../blocks/rules_for.ts";
import { type Blocks, nextBlock } from "../../blocks/feed_blocks.ts";
import { type Block, spanStart } from "../../scan/block.ts";
import { Splitter } from "../../scan/splitter.ts";
import { byPosition } from "../../sources/handle.ts";
import { encodingFor } from "../../text/labels.ts";
import { BOMS, findSignature } from "../../text/signature.ts";
import type { GrowingFile } from "./growing_file.ts";

/** Text may begin with three NULs, in UTF-32BE. */
const SHORTEST_HOLE = 4;

/** Whether these first bytes are no more than a BOM, or a part of one. */
function isOnlyBom(head: Uint8Array): boolean {
  const bom = findSignature(BOMS, head, false);
  return bom === undefined || bom?.[1].length === head.length;
}

/** The blocks after a checkpoint that lies within the bytes seen. */
export async function blocksAfter(
  file: GrowingFile,
  plan: Plan,
  resume: Checkpoint,
): Promise<Blocks> {
  const { trail } = file;
  if (resume.offset === 0) return new ForwardBlocks(file, plan);
  // A reader that starts in the middle takes the size as final, and stops if nothing lies ahead.
  while (trail.end <= resume.offset || isOnlyBom(trail.head)) if (!await file.more()) break;
  return new ForwardBlocks(file, { ...plan, resume });
}

/** The checkpoint after the last complete line among the bytes seen. */
export async function lastCheckpoint(file: GrowingFile, plan: Plan): Promise<Checkpoint> {
  // Without its feed, the file does not wait for more.
  const seen = byPosition(file);
  const spans: Plan = { ...spansOnly(plan), unterminated: "drop", onProgress: undefined };
  let last: Block | undefined;
  if (plan.csv) {
    const blocks = new ForwardBlocks(seen, spans);
    for (let block; (block = await blocks.next());) last = block;
  } else last = await new BackwardBlocks(seen, spans).next();
  // With "prefix", only the start of the next record shows that one is complete.
  const open = plan.disposition === "prefix" ? 1 : 0;
  return await readCheckpoint(seen, last ? spanStart(last, last.count - open) : 0);
}

/**
 * The blocks of a file of which nothing has been seen, and which may have been truncated. A writer
 * without O_APPEND then goes on at its old offset, in its old `encoding`, and leaves a hole of NULs
 * before it. Like a BOM, that is a part of the first span but of no value.
 */
export async function blocksPastHole(
  file: GrowingFile,
  plan: Plan,
  encoding: string,
): Promise<Blocks> {
  if ((plan.delimiter as string | undefined)?.includes("\0")) return new ForwardBlocks(file, plan);
  let hole = 0;
  for (let chunk; hole === file.trail.end && (chunk = await file.more());) {
    const at = chunk.findIndex((byte) => byte !== 0);
    hole += at < 0 ? chunk.length : at;
  }
  if (hole < SHORTEST_HOLE) return new ForwardBlocks(file, plan);
  const format = formatIn(encoding, hole - hole % encodingFor(encoding).width, plan);
  const splitter = new Splitter(rulesFor(plan, format), format.bom, true);
  const intake = new Intake(file, plan);
  await intake.open(format.bom, Infinity);
  return { format, next: () => nextBlock(splitter, intake), close: () => intake.close() };
}
