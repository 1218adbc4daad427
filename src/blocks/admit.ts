import type { Block } from "../scan/block.ts";
import type { Plan } from "./config.ts";

/** Whether a block's records are delivered. It raises a fault, and reports an oversize record. */
export function admit(block: Block, plan: Plan): boolean {
  if (block.fault) throw block.fault;
  if (block.oversize) plan.onOversize?.({ start: block.start, end: block.end });
  return block.oversize !== "skip";
}
