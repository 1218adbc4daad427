import { checkIntact, type Checkpoint, foreignCheckpoint } from "../../blocks/checkpoint.ts";
import type { Format } from "../../blocks/format.ts";
import { ForwardBlocks } from "../../blocks/forward_blocks.ts";
import type { Plan } from "../../blocks/config.ts";
import type { Blocks } from "../../blocks/feed_blocks.ts";
import type { Block } from "../../scan/block.ts";
import { notSeekable } from "../../sources/handle.ts";
import type { FollowOptions, Reset } from "./follow_options.ts";
import { blocksAfter, blocksPastHole, lastCheckpoint } from "./start_points.ts";
import { GrowingFile, Truncated } from "./growing_file.ts";
import type { Succession } from "./rotating_files.ts";

type From = NonNullable<FollowOptions["from"]>;

/** The blocks of one file after another, without end. */
export class FollowedBlocks implements Blocks {
  format!: Format;
  readonly #files: Succession;
  readonly #plan: Plan;
  readonly #from: From;
  readonly #onReset: FollowOptions["onReset"];
  #file: GrowingFile | undefined;
  #blocks: Blocks | undefined;
  #failure: { error: unknown } | undefined;

  /** It fixes the place of `"end"` at once, so that whatever is appended from now on is read. */
  constructor(files: Succession, plan: Plan, from: From, onReset: FollowOptions["onReset"]) {
    this.#files = files;
    this.#plan = plan;
    this.#from = from;
    this.#onReset = onReset;
    try {
      files.look();
      if (from === "end" && files.current) this.#seeUpTo(files.current.size());
    } catch (error) {
      this.#failure = { error };
    }
  }

  /** The checkpoint at the end of a record of the latest block. */
  checkpoint(offset: number): Checkpoint {
    return this.#file!.trail.checkpoint(offset);
  }

  async next(): Promise<Block> {
    for (;;) {
      try {
        const { ending } = this.#file ?? {};
        const blocks = this.#blocks ??= await (ending ? this.#reset(ending) : this.#start());
        const block = await blocks.next();
        this.format = blocks.format ?? this.format;
        if (block && !this.#isCutOff(block)) return block;
      } catch (error) {
        if (!(error instanceof Truncated)) throw error;
      }
      this.#blocks = undefined;
    }
  }

  close(): Promise<void> {
    return this.#files.close();
  }

  async #start(): Promise<Blocks> {
    const plan = this.#plan;
    const from = this.#from;
    if (this.#failure) throw this.#failure.error;
    if (typeof from === "object") checkIntact(from);
    if (plan.decompress) throw notSeekable("it is compressed");
    await this.#files.first();
    if (from === "start") return new ForwardBlocks(this.#seeUpTo(0), plan);
    if (from === "end") {
      const file = this.#file;
      if (!file?.trail.end) return this.#startAfresh();
      return blocksAfter(file, plan, await lastCheckpoint(file, plan));
    }
    const file = this.#seeUpTo(from.offset);
    if (file.trail.holds() && this.checkpoint(from.offset).fingerprint === from.fingerprint) {
      return blocksAfter(file, plan, from);
    }
    if (!this.#onReset) throw foreignCheckpoint(from);
    return this.#reset("replaced");
  }

  async #reset(reason: Reset["reason"]): Promise<Blocks> {
    if (reason === "rotated") await this.#files.advance();
    await this.#files.first();
    await this.#onReset?.({ reason });
    return this.#startAfresh();
  }

  async #startAfresh(): Promise<Blocks> {
    await this.#files.first();
    const encoding = this.format?.encoding.name ?? this.#plan.encoding ?? "utf-8";
    return blocksPastHole(this.#seeUpTo(0), this.#plan, encoding);
  }

  #seeUpTo(offset: number): GrowingFile {
    return this.#file = new GrowingFile(this.#files, offset, this.#plan);
  }

  /** Whether a block is a record that truncation left open. Where it really ended is unknown. */
  #isCutOff({ count, end, marks, fault }: Block): boolean {
    const { ending, trail } = this.#file!;
    if (ending !== "truncated" || count > 1) return false;
    if (fault) return fault.code !== "record_too_large";
    return end === trail.end && (this.#plan.disposition === "prefix" || marks[1] === marks[2]);
  }
}
