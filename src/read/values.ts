import { type Block, recordBytes, spanStart } from "../scan/block.ts";
import { createRecords, type Records } from "../streams/records.ts";
import { decodeBlock, decodeRecord } from "../text/decode.ts";
import type { Format } from "./format.ts";
import type { Plan } from "./plan.ts";
import type { Blocks } from "./split_feed.ts";

/** Makes values of a block's records. */
type Convert<T> = (block: Block, format: Format, backward: boolean) => Converted<T>;

/** The values of a block in reading order, as far as a fault allows. */
export interface Converted<T> {
  values: T[];
  failure?: { error: unknown };
}

/** Whether a block's records are delivered. It raises a fault, and reports an oversize record. */
export function admit(block: Block, plan: Plan): boolean {
  if (block.fault) throw block.fault;
  if (block.oversize) plan.onOversize?.({ start: block.start, end: block.end });
  return block.oversize !== "skip";
}

/** A block's records as strings. */
export function toLines(block: Block, format: Format, backward: boolean): Converted<string> {
  const lines = decodeBlock(block, format);
  if (lines) return { values: backward ? lines.reverse() : lines };
  const values: string[] = [];
  try {
    for (let i = 0; i < block.count; i++) {
      values.push(decodeRecord(block, backward ? block.count - 1 - i : i, format));
    }
    return { values };
  } catch (error) {
    return { values, failure: { error } };
  }
}

/** A block's records as views of one copy of its bytes. */
export function toBytes(block: Block, format: Format, backward: boolean): Converted<Uint8Array> {
  const { buffer } = recordBytes(block).slice();
  const { marks } = block;
  const base = marks[0]!;
  const valueEnd = format.keepDelimiter ? 2 : 1;
  const values = new Array<Uint8Array>(block.count);
  for (let i = 0; i < values.length; i++) {
    const from = marks[2 * i]!;
    values[i] = new Uint8Array(buffer, from - base, marks[2 * i + valueEnd]! - from);
  }
  return { values: backward ? values.reverse() : values };
}

/** Blocks as a result stream. */
export function valuesOf<T>(
  blocks: Blocks,
  plan: Plan,
  convert: Convert<T>,
  backward = false,
): Records<T> {
  let failure: Converted<T>["failure"];
  return createRecords<T>({
    async next() {
      if (failure) throw failure.error;
      const block = await blocks.next();
      if (!block) return undefined;
      if (!admit(block, plan)) return { values: [] };
      const converted = convert(block, blocks.format, backward);
      failure = converted.failure;
      return {
        values: converted.values,
        span: (i, edge) => spanStart(block, (backward ? block.count - 1 - i : i) + edge),
      };
    },
    close: (reason) => blocks.close(reason),
  }, { signal: plan.signal, offsets: true });
}
