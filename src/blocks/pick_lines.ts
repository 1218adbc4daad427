import type { Block } from "../scan/block.ts";
import { decodeRecord } from "./decode.ts";
import { admit } from "./admit.ts";
import type { Format } from "./format.ts";
import type { Plan } from "./config.ts";

/** Picks a run of lines out of blocks by their numbers. A skipped line keeps its number. */
export class LinePicker {
  readonly lines: string[] = [];
  readonly #plan: Plan;
  #toPass: number;
  #toTake: number;

  constructor(plan: Plan, toPass: number, toTake: number) {
    this.#plan = plan;
    this.#toPass = toPass;
    this.#toTake = toTake;
  }

  /** Takes what it wants of the next block, and tells whether it wants more. */
  visit(block: Block, format: Format): boolean {
    // An open quote swallows the lines after it, so their numbers are unknown.
    if (block.fault?.code === "unclosed_quote") throw block.fault;
    const from = Math.min(this.#toPass, block.count);
    const to = Math.min(from + this.#toTake, block.count);
    this.#toPass -= from;
    this.#toTake -= to - from;
    if (to > from && admit(block, this.#plan)) {
      for (let i = from; i < to; i++) this.lines.push(decodeRecord(block, i, format));
    }
    return this.#toTake > 0;
  }
}
