import { type Block, spanStart } from "../scan/block.ts";
import { withoutDelimiters } from "../sources/read_items.ts";
import type { ReadyValues } from "../streams/cursor.ts";
import { createRecords, type Records } from "../streams/records.ts";
import { type Blocks, shouldDeliver } from "./blocks.ts";
import type { Config } from "./config.ts";
import type { Converted } from "./decode.ts";
import type { Format } from "./format.ts";

/** The result stream of a reader. `convert` makes the values of each block, as `toLines` does. */
export function toRecords<T>(
  blocks: Blocks,
  config: Config,
  convert: (block: Block, format: Format, backward: boolean) => Converted<T>,
  backward = false,
): Records<T> {
  let failure: Converted<T>["failure"];
  let passed = 0;
  function batchOf(block: Block | undefined): ReadyValues<T> | undefined {
    if (!block) return undefined;
    const before = passed;
    passed += block.count;
    if (!shouldDeliver(block, config)) return { values: [] };
    const converted = convert(block, blocks.format, backward);
    failure = converted.failure;
    return {
      values: converted.values,
      place(i) {
        const at = backward ? block.count - 1 - i : i;
        return {
          start: spanStart(block, at),
          end: spanStart(block, at + 1),
          linesBefore: before + i,
        };
      },
    };
  }
  const records = createRecords<T>(
    {
      next: () => failure ? Promise.reject(failure.error) : blocks.next().then(batchOf),
      poll: () => failure ? undefined : batchOf(blocks.poll?.()),
      close: (reason) => blocks.close(reason),
    },
    config.signal,
    backward ? "spans" : "lines",
  );
  if (config.disposition === "discard") withoutDelimiters.add(records);
  return records;
}
