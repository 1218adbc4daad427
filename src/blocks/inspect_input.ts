import { EMPTY } from "../base/bytes.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { type Handle, notSeekable, readRange } from "../sources/handle.ts";
import { SAMPLE } from "../text/recognise.ts";
import { belongsTo, checkIntact, foreignCheckpoint } from "./checkpoint.ts";
import { type Format, formatOf, isGzip } from "./format.ts";
import type { Plan } from "./config.ts";

/** What has to be known of an input to read it from the middle. */
export interface Layout {
  size: number;
  format: Format;
  /** The plan, with `start` taken from its checkpoint if it has one. */
  plan: Plan;
}

/** Looks at an input's size and first bytes. Gives the error if it can only be read from there. */
export async function survey(handle: Handle, plan: Plan): Promise<Layout | ChunkwiseError> {
  const { resume, text, decompress } = plan;
  if (resume) checkIntact(resume);
  if (decompress) return notSeekable("it is compressed");
  const size = await handle.size();
  if (size === undefined) return notSeekable(handle.whyNotSeekable);
  const head = text ? await readRange(handle, 0, Math.min(size, SAMPLE)) : EMPTY;
  if (decompress !== false && isGzip(head, true)) return notSeekable("it is compressed with gzip");
  if (resume && !await belongsTo(resume, handle, size)) throw foreignCheckpoint(resume);
  const format = formatOf(head, true, plan)!;
  // The first span holds the BOM, so no record lies before a checkpoint that follows only that.
  const start = !resume ? plan.start : resume.offset > format.bom ? resume.offset : 0;
  return { size, format, plan: { ...plan, start } };
}

/** The layout of an input that has to be seekable. */
export async function requireLayout(handle: Handle, plan: Plan): Promise<Layout> {
  const layout = await survey(handle, plan);
  if (layout instanceof ChunkwiseError) throw layout;
  return layout;
}

/** Whether `[start, end)` is empty or lies past the data, so that no record can begin in it. */
export function isVoid({ size, format }: Layout, start: number, end: number): boolean {
  return Math.max(start, format.bom) >= size || start >= end;
}
