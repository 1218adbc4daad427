import { type Block, spanStart } from "../scan/block.ts";
import type { Batch } from "../streams/cursor.ts";
import { createRecords, type Records } from "../streams/records.ts";
import { admit } from "./admit.ts";
import type { Convert, Converted } from "./convert.ts";
import type { Plan } from "./config.ts";
import type { Blocks } from "./feed_blocks.ts";

/** Blocks as a result stream. */
export function valuesOf<T>(
  blocks: Blocks,
  plan: Plan,
  convert: Convert<T>,
  backward = false,
): Records<T> {
  let failure: Converted<T>["failure"];
  function batchOf(block: Block | undefined): Batch<T> | undefined {
    if (!block) return undefined;
    if (!admit(block, plan)) return { values: [] };
    const converted = convert(block, blocks.format, backward);
    failure = converted.failure;
    return {
      values: converted.values,
      span: (i, edge) => spanStart(block, (backward ? block.count - 1 - i : i) + edge),
    };
  }
  return createRecords<T>({
    next: () => failure ? Promise.reject(failure.error) : blocks.next().then(batchOf),
    poll: () => failure ? undefined : batchOf(blocks.poll?.()),
    close: (reason) => blocks.close(reason),
  }, { signal: plan.signal, offsets: true });
}
