import type { Blocks } from "../../blocks/blocks.ts";
import { checkIntact, type Checkpoint, foreignCheckpoint } from "../../blocks/checkpoint.ts";
import type { Config } from "../../blocks/config.ts";
import type { Format } from "../../blocks/format.ts";
import { ForwardBlocks } from "../../blocks/forward_blocks.ts";
import type { Block } from "../../scan/block.ts";
import { notSeekable } from "../../sources/handle.ts";
import type { FollowOptions, Reset } from "./follow_options.ts";
import { GrowingFile, Truncated } from "./growing_file.ts";
import type { RotatingFiles } from "./rotating_files.ts";
import { blocksAfter, blocksPastHole, lastCheckpoint } from "./start_points.ts";

type From = NonNullable<FollowOptions["from"]>;

/** The blocks of a followed path, without end. After a rotation or truncation it starts anew. */
export class FollowedBlocks implements Blocks {
  format!: Format;
  readonly #files: RotatingFiles;
  readonly #config: Config;
  readonly #from: From;
  readonly #onReset: FollowOptions["onReset"];
  #file: GrowingFile | undefined;
  #blocks: Blocks | undefined;
  #failure: { error: unknown } | undefined;

  /** It fixes the place of `"end"` at once, so that whatever is appended from now on is read. */
  constructor(files: RotatingFiles, config: Config, from: From, onReset: FollowOptions["onReset"]) {
    this.#files = files;
    this.#config = config;
    this.#from = from;
    this.#onReset = onReset;
    try {
      files.holdNewFile();
      if (from === "end" && files.current) this.#openAt(files.current.size());
    } catch (error) {
      this.#failure = { error };
    }
  }

  /** The checkpoint at the end of a record of the latest block. */
  checkpoint(offset: number): Checkpoint {
    return this.#file!.recent.checkpoint(offset);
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
    const config = this.#config;
    const from = this.#from;
    if (this.#failure) throw this.#failure.error;
    if (typeof from === "object") checkIntact(from);
    if (config.decompress) throw notSeekable("it is compressed");
    await this.#files.waitForFile();
    if (from === "start") return new ForwardBlocks(this.#openAt(0), config);
    if (from === "end") {
      const file = this.#file;
      if (!file?.recent.end) return this.#startAfresh();
      return blocksAfter(file, config, await lastCheckpoint(file, config));
    }
    const file = this.#openAt(from.offset);
    if (file.recent.isIntact() && this.checkpoint(from.offset).fingerprint === from.fingerprint) {
      return blocksAfter(file, config, from);
    }
    if (!this.#onReset) throw foreignCheckpoint(from);
    return this.#reset("replaced");
  }

  async #reset(reason: Reset["reason"]): Promise<Blocks> {
    if (reason === "rotated") await this.#files.dropCurrent();
    await this.#files.waitForFile();
    await this.#onReset?.({ reason });
    return this.#startAfresh();
  }

  async #startAfresh(): Promise<Blocks> {
    await this.#files.waitForFile();
    const encoding = this.format?.encoding.name ?? this.#config.encoding ?? "utf-8";
    return blocksPastHole(this.#openAt(0), this.#config, encoding);
  }

  #openAt(offset: number): GrowingFile {
    return this.#file = new GrowingFile(this.#files, offset, this.#config);
  }

  /** Whether a block is a record that truncation left open. Where it really ended is unknown. */
  #isCutOff({ count, end, marks, fault }: Block): boolean {
    const { ending, recent } = this.#file!;
    if (ending !== "truncated" || count > 1) return false;
    if (fault) return fault.code !== "record_too_large";
    return end === recent.end && (this.#config.disposition === "prefix" || marks[1] === marks[2]);
  }
}
