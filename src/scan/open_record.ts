import { concat } from "../base/bytes.ts";
import { type Block, blockOf, hollowBlock } from "./block.ts";
import type { Rules } from "./config.ts";

/** The record whose end has not been reached. If it grows long, its bytes are set aside here. */
export class OpenRecord {
  /** Where its span starts. */
  start: number;
  /** Its first byte: after a BOM. */
  first: number;
  /** Where the part that counts towards the limit starts: after a delimiter kept as a prefix. */
  body: number;
  /** The first byte that has not been set aside. */
  held: number;
  /** Whether it is outside the range, or has already been reported as a fault. */
  unwanted: boolean;
  readonly #rules: Rules;
  #pieces: Uint8Array[] = [];

  constructor(rules: Rules, start: number, first: number, body: number) {
    this.#rules = rules;
    this.start = start;
    this.first = this.held = first;
    this.body = body;
    this.unwanted = start < rules.start;
  }

  /** Takes its next bytes, and keeps them if they can still be delivered. */
  setAside(bytes: Uint8Array): void {
    const { hold, limit, oversize } = this.#rules;
    const withinLimit = this.held - this.body <= limit;
    if (!hold || this.unwanted || (!withinLimit && oversize !== "truncate")) this.#pieces = [];
    else if (withinLimit) this.#pieces.push(bytes.slice());
    this.held += bytes.length;
  }

  /** Joins it, once. `rest` runs from `held` to the end of the span, the body up to `bodyEnd`. */
  toBlock(rest: Uint8Array, bodyEnd: number): Block {
    const { hold, limit, oversize, disposition, wholeLength } = this.#rules;
    const end = this.held + rest.length;
    const tooLarge = bodyEnd - this.body > limit;
    if (!hold) return hollowBlock(this.start, end);
    if (tooLarge && oversize === "skip") return { ...hollowBlock(this.start, end), oversize };

    const bytes = concat([...this.#pieces, rest]);
    const lead = this.body - this.first;
    let cut = bodyEnd - this.first;
    if (tooLarge) {
      cut = lead + wholeLength(bytes.subarray(lead, lead + limit));
      bytes.set(rest.subarray(bodyEnd - this.held), cut);
    }
    const marks = Int32Array.of(0, disposition === "prefix" ? lead : cut, cut + end - bodyEnd);
    const block = blockOf(bytes, this.first, marks, this.start, end);
    return tooLarge ? { ...block, oversize: "truncate" } : block;
  }
}
