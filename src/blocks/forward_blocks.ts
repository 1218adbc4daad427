import { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { Block } from "../scan/block.ts";
import { Splitter } from "../scan/splitter.ts";
import type { Handle } from "../sources/handle.ts";
import type { Format } from "./format.ts";
import { Intake } from "./input_feed.ts";
import { survey } from "./inspect_input.ts";
import { openFront } from "./open_front.ts";
import { openRange } from "./open_range.ts";
import type { Plan } from "./config.ts";
import { rulesFor } from "./rules_for.ts";
import { type Blocks, nextBlock } from "./feed_blocks.ts";

/** The blocks of any input, first to last. It seeks to the start of a range where it can. */
export class ForwardBlocks implements Blocks {
  format!: Format;
  readonly #handle: Handle;
  readonly #plan: Plan;
  readonly #intake: Intake;
  #splitter: Splitter | undefined;

  constructor(handle: Handle, plan: Plan) {
    this.#handle = handle;
    this.#plan = plan;
    this.#intake = new Intake(handle, plan);
  }

  async next(): Promise<Block | undefined> {
    return nextBlock(this.#splitter ??= await this.#open(), this.#intake);
  }

  poll(): Block | undefined {
    return this.#splitter?.next();
  }

  async #open(): Promise<Splitter> {
    const { start, resume } = this.#plan;
    const layout = start > 0 || resume ? await survey(this.#handle, this.#plan) : undefined;
    if (layout instanceof ChunkwiseError && resume) throw layout;
    if (!layout || layout instanceof ChunkwiseError) {
      const format = this.format = await openFront(this.#intake, this.#plan);
      return new Splitter(rulesFor(this.#plan, format), format.bom, true);
    }
    this.format = layout.format;
    return (await openRange(this.#handle, this.#intake, layout)).splitter;
  }

  close(reason?: unknown): Promise<void> {
    return this.#intake.close(reason);
  }
}
