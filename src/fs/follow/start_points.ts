// Opens a followed file's blocks: after a checkpoint, at its end, or past a hole of NULs.
import { findSignature } from "../../base/find_signature.ts";
import { BackwardBlocks } from "../../blocks/backward_blocks.ts";
import { type Blocks, FeedBlocks } from "../../blocks/blocks.ts";
import { type Checkpoint, readCheckpoint } from "../../blocks/checkpoint.ts";
import { type Config, spansOnly } from "../../blocks/config.ts";
import { formatFor } from "../../blocks/format.ts";
import { ForwardBlocks } from "../../blocks/forward_blocks.ts";
import { InputFeed } from "../../blocks/input_feed.ts";
import { type Block, spanStart } from "../../scan/block.ts";
import { borrowHandle } from "../../sources/handle.ts";
import { encodingFor } from "../../text/labels.ts";
import { BOMS } from "../../text/recognise.ts";
import type { GrowingFile } from "./growing_file.ts";

/** Fewer NULs at the front are no hole: UTF-32BE text may begin with three. */
const SHORTEST_HOLE = 4;

/** Whether these first bytes are no more than a BOM, or a part of one. */
function isOnlyBom(head: Uint8Array): boolean {
  const bom = findSignature(BOMS, head, false);
  return bom === undefined || bom?.[1].length === head.length;
}

/** The blocks after a checkpoint that lies within the bytes seen. */
export async function blocksAfter(
  file: GrowingFile,
  config: Config,
  resume: Checkpoint,
): Promise<Blocks> {
  const { recent } = file;
  if (resume.offset === 0) return new ForwardBlocks(file, config);
  // A reader that starts in the middle takes the size as final, and stops if nothing lies ahead.
  while (recent.end <= resume.offset || isOnlyBom(recent.head)) if (!await file.readMore()) break;
  return new ForwardBlocks(file, { ...config, resume });
}

/** The checkpoint after the last complete line among the bytes seen. */
export async function lastCheckpoint(file: GrowingFile, config: Config): Promise<Checkpoint> {
  // Read by position, the file ends with the bytes seen, and does not wait for more.
  const seen = borrowHandle(file);
  const spans: Config = { ...spansOnly(config), unterminated: "drop", onProgress: undefined };
  let last: Block | undefined;
  if (config.csv) {
    const blocks = new ForwardBlocks(seen, spans);
    for (let block; (block = await blocks.next());) last = block;
  } else last = await new BackwardBlocks(seen, spans).next();
  // With "prefix", only the start of the next record shows that one is complete.
  const open = config.disposition === "prefix" ? 1 : 0;
  return await readCheckpoint(seen, last ? spanStart(last, last.count - open) : 0);
}

/**
 * The blocks of a file of which nothing has been seen, and which may have been truncated. A writer
 * without O_APPEND then goes on at its old offset, in its old `encoding`, and leaves a hole of NULs
 * before it. Like a BOM, that is a part of the first span but of no value.
 */
export async function blocksPastHole(
  file: GrowingFile,
  config: Config,
  encoding: string,
): Promise<Blocks> {
  if ((config.delimiter as string | undefined)?.includes("\0")) {
    return new ForwardBlocks(file, config);
  }
  let hole = 0;
  for (let chunk; hole === file.recent.end && (chunk = await file.readMore());) {
    const at = chunk.findIndex((byte) => byte !== 0);
    hole += at < 0 ? chunk.length : at;
  }
  if (hole < SHORTEST_HOLE) return new ForwardBlocks(file, config);
  const format = formatFor(encoding, hole - hole % encodingFor(encoding).width, config);
  const inputFeed = new InputFeed(file, config);
  await inputFeed.open(format.bom, Infinity);
  return new FeedBlocks(inputFeed, config, format, format.bom);
}
