// Where to begin in a followed file, and its blocks from there on. Call `measureHole` first.
import { BackwardBlocks } from "../../blocks/backward_blocks.ts";
import type { Blocks } from "../../blocks/blocks.ts";
import { type Checkpoint, readCheckpoint } from "../../blocks/checkpoint.ts";
import { type Config, spansOnly } from "../../blocks/config.ts";
import { withSeparator } from "../../blocks/csv_config.ts";
import { formatFor } from "../../blocks/format.ts";
import { ForwardBlocks } from "../../blocks/forward_blocks.ts";
import { spanStart } from "../../scan/block.ts";
import type { Handle } from "../../sources/handle.ts";
import { findBom } from "../../text/recognise.ts";
import type { GrowingFile } from "./growing_file.ts";

/** Whether these first bytes are no more than a BOM, or a part of one. */
function isOnlyBom(head: Uint8Array): boolean {
  const bom = findBom(head, false);
  return bom === undefined || bom?.length === head.length;
}

/** The bytes seen after a hole. They are read by position, so nothing waits for more. */
function textAfterHole(file: GrowingFile): Handle {
  const { hole } = file;
  return {
    size: () => Promise.resolve(file.recent.end - hole),
    readInto: (target, offset) => file.readInto(target, hole + offset),
    close: () => Promise.resolve(),
  };
}

/** The blocks after a checkpoint at the end of the bytes seen. */
export async function blocksAfter(
  file: GrowingFile,
  config: Config,
  checkpoint: Checkpoint,
): Promise<Blocks> {
  // A reader that starts in the middle takes the size as final, and stops if nothing lies ahead.
  do if (!await file.readMore()) break; while (
    checkpoint.offset > 0 && isOnlyBom(file.recent.head)
  );

  const resume = checkpoint.offset > file.hole ? checkpoint : undefined;
  const blocks = new ForwardBlocks(file, { ...config, resume });
  if (file.hole > 0) {
    // The first bytes show nothing, so the format cannot be left to `ForwardBlocks`.
    const found = formatFor(file.nuls.encodingAfterHole, file.hole, config);
    const format = await withSeparator(found, file, file.recent.end);
    const ranged = { ...config, resume, start: resume?.offset ?? 0 };
    await blocks.seek({ handle: file, size: file.recent.end, format, config: ranged });
  }
  return blocks;
}

/** The checkpoint before the last `n` complete lines among the bytes seen. */
export async function beforeLastLines(
  file: GrowingFile,
  config: Config,
  n: number,
): Promise<Checkpoint> {
  const { hole } = file;
  const spans: Config = {
    ...spansOnly(config),
    encoding: hole > 0 ? file.nuls.encodingAfterHole : config.encoding,
    unterminated: "drop",
    onProgress: undefined,
  };
  // With "prefix", only the start of the next record shows that one is complete.
  const count = config.disposition === "prefix" ? n + 1 : n;
  const start = n === Infinity
    ? 0
    : await (config.csv ? countForward : countBack)(textAfterHole(file), spans, count);
  return await readCheckpoint(file, start > 0 ? hole + start : 0);
}

/** Where the last `count` records start. */
async function countBack(text: Handle, config: Config, count: number): Promise<number> {
  const blocks = new BackwardBlocks(text, config);
  for (let block; (block = await blocks.next()); count -= block.count) {
    if (count <= block.count) return spanStart(block, block.count - count);
  }
  return 0;
}

/** The same for CSV, which cannot be read backward. */
async function countForward(text: Handle, config: Config, count: number): Promise<number> {
  const blocks = new ForwardBlocks(text, config);
  let ends: number[] = [];
  for (let block; (block = await blocks.next());) {
    // A record whose quote is still open is no complete line, but "prefix" has allowed for one.
    if (block.fault && config.disposition !== "prefix") continue;
    for (let i = Math.max(1, block.count - count); i <= block.count; i++) {
      ends.push(spanStart(block, i));
    }
    if (ends.length > 2 * (count + 1)) ends = ends.slice(-(count + 1));
  }
  return ends.at(-(count + 1)) ?? 0;
}
