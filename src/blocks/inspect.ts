import { EMPTY } from "../base/bytes.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { type Compression, compressionOf } from "../compress/signatures.ts";
import { type Handle, notSeekable, readRange } from "../sources/handle.ts";
import { RECOGNITION_BYTES } from "../text/recognise.ts";
import { belongsTo, checkIntact, foreignCheckpoint, isCompressed } from "./checkpoint.ts";
import type { Config } from "./config.ts";
import { withSeparator } from "./csv_config.ts";
import { type Format, recogniseFormat, refuseUnlessText } from "./format.ts";

/** A seekable input whose size and first bytes are known, so that it can be read from any place. */
export interface InspectedInput {
  handle: Handle;
  size: number;
  format: Format;
  /** The reader's config, with `start` taken from its checkpoint if it has one. */
  config: Config;
}

/** Reads an input's size and first bytes. If it cannot seek, the result is the reason. */
async function inspect(handle: Handle, config: Config): Promise<InspectedInput | ChunkwiseError> {
  const { resume, isText, decompress } = config;
  if (resume) checkIntact(resume);
  if (decompress) return packedNotSeekable(undefined, config);
  const size = await handle.size();
  if (size === undefined) return notSeekable(handle.whyNotSeekable);
  const head = isText ? await readRange(handle, 0, Math.min(size, RECOGNITION_BYTES)) : EMPTY;
  const compression = decompress !== false && compressionOf(head, true);
  if (compression) return packedNotSeekable(compression, config);
  refuseUnlessText(head, true, config);
  if (resume && !await belongsTo(resume, handle, size)) throw foreignCheckpoint(resume);
  let format = recogniseFormat(head, true, config)!;
  // A checkpoint just after the BOM means 0: the first record's span includes the BOM.
  const start = !resume ? config.start : resume.offset > format.bom ? resume.offset : 0;
  if (start > 0) format = await withSeparator(format, handle, size);
  return { handle, size, format, config: { ...config, start } };
}

/** The error for compressed input that has to be read by position. */
function packedNotSeekable(format: Compression | undefined, { resume }: Config): ChunkwiseError {
  const why = format ? `it is compressed with ${format}` : "it is compressed";
  const toSeek = "Unpack it first. To only read it, go forward, or seek through a CompressedIndex.";
  if (!resume || isCompressed(resume)) return notSeekable(why, format && toSeek);
  const options = format ? "" : ", { decompress }";
  const wayOut = "Resume on the source that it was made from, such as `fromCompressed(...)`. " +
    `If this input holds the same data, \`checkpointAt(input, ${resume.offset}${options})\` makes one for it.`;
  return notSeekable(`${why}, and the checkpoint is for unpacked bytes`, wayOut);
}

/** Inspects an input that has to be seekable. */
export async function inspectSeekable(handle: Handle, config: Config): Promise<InspectedInput> {
  const input = await inspect(handle, config);
  if (input instanceof ChunkwiseError) throw input;
  return input;
}

/** Inspects an input, or gives `undefined` if it can only be read from the front. */
export function inspectInput(handle: Handle, config: Config): Promise<InspectedInput | undefined> {
  return inspect(handle, config).then((got) => got instanceof ChunkwiseError ? undefined : got);
}

/** Whether `[start, end)` is empty or lies past the data, so that no record can begin in it. */
export function hasNoRecords(input: InspectedInput, start: number, end: number): boolean {
  return Math.max(start, input.format.bom) >= input.size || start >= end;
}
