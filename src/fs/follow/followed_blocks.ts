import { EMPTY } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import type { Blocks } from "../../blocks/blocks.ts";
import {
  checkIntact,
  type Checkpoint,
  checkpointOf,
  foreignCheckpoint,
  isCompressed,
} from "../../blocks/checkpoint.ts";
import type { Config } from "../../blocks/config.ts";
import { type Converted, decodeRecord, toLines } from "../../blocks/decode.ts";
import type { Format } from "../../blocks/format.ts";
import { type Block, blockWithoutBytes, recordBytes, sliceBlock } from "../../scan/block.ts";
import { notSeekable } from "../../sources/handle.ts";
import type { FollowedLine, FollowOptions, Reset } from "./follow_options.ts";
import { GrowingFile, Truncated } from "./growing_file.ts";
import type { HeldFile } from "./held_file.ts";
import type { RotatingFiles } from "./rotating_files.ts";
import { beforeLastLines, blocksAfter } from "./start_points.ts";

/** The options that only `followFile` has, checked and with their defaults. */
interface FollowConfig {
  from: NonNullable<FollowOptions["from"]>;
  last: number;
  identity: NonNullable<FollowOptions["identity"]>;
  onReset: FollowOptions["onReset"];
}

/** How far a file has been delivered. */
interface Place {
  checkpoint: Checkpoint;
  /** The start of the last line, if that was delivered without a delimiter and so may yet grow. */
  lineStart?: Checkpoint | undefined;
}

const atFront = (): Place => ({ checkpoint: checkpointOf(0, EMPTY, EMPTY) });
/** For how many earlier files the place is kept, in case they come back to the path. */
const REMEMBERED_FILES = 1000;

const keyOf = ({ identity, birth }: HeldFile): string => `${identity}:${birth}`;

const GAP = "The log was rotated several times between two polls, and files may have been " +
  "deleted or compressed unread. Keep more old files uncompressed, or pass `onReset` to be told " +
  "and go on.";

/** The blocks of a followed path, without end, through rotation and truncation. */
export class FollowedBlocks implements Blocks {
  format!: Format;
  readonly #files: RotatingFiles;
  readonly #config: Config;
  readonly #follow: FollowConfig;
  readonly #leftAt = new Map<string, Place>();
  #file: GrowingFile | undefined;
  #blocks: Blocks | undefined;
  #place = atFront();
  #unfinished: Reset["unfinished"];
  /** Whether the file before this one ended inside a character, whose rest may begin this one. */
  #followsCutCharacter = false;
  #failure: { error: unknown } | undefined;

  /** It fixes the place of `"end"` at once, so that whatever is appended from now on is read. */
  constructor(files: RotatingFiles, config: Config, follow: FollowConfig) {
    this.#files = files;
    this.#config = config;
    this.#follow = follow;
    try {
      files.start();
      if (follow.from === "end" && files.current) this.#openAt("end");
    } catch (error) {
      this.#failure = { error };
    }
  }

  /** The checkpoint at the end of a record of the latest block. */
  #checkpoint(offset: number): Checkpoint {
    return this.#file!.recent.checkpoint(offset);
  }

  /** The lines of the latest block, each with its checkpoint. */
  toFollowedLines(block: Block): Converted<FollowedLine> {
    const lines = this.#toLines(block);
    const checkpoints = this.#file!.recent.checkpointsAfter(block);
    return {
      ...lines,
      values: lines.values.map((value, i) => ({ value, checkpoint: checkpoints[i]! })),
    };
  }

  /** The lines of the latest block. What a rotation has cut in two is no error in them. */
  #toLines(block: Block): Converted<string> {
    if (this.#unfinished) return { values: [this.#unfinished.text] };
    if (!this.#followsCutCharacter) return toLines(block, this.format, false);
    const strict = { ...this.format, strict: this.#config.strict };
    if (block.start > 0) return toLines(block, strict, false);
    const rest = block.count > 1
      ? toLines(sliceBlock(block, 1, block.count), strict, false)
      : undefined;
    return { ...rest, values: [decodeRecord(block, 0, this.format), ...rest?.values ?? []] };
  }

  async next(): Promise<Block> {
    this.#files.deliveredTo = undefined;
    for (let open = () => this.#open();;) {
      try {
        const blocks = this.#blocks ??= await open();
        const block = await blocks.next();
        this.format = blocks.format ?? this.format;
        if (block && this.#shouldDeliver(block)) return this.#deliver(block);
        const keeps = !this.#follow.onReset && this.#config.unterminated === "keep";
        if (block && this.#unfinished && keeps) {
          // With nobody to report it to, the piece comes as a line rather than being lost.
          return this.#deliver(blockWithoutBytes(block.start, this.#file!.recent.end, 0));
        }
        open = () => this.#open();
      } catch (error) {
        const { lineStart } = this.#place;
        if (error instanceof Truncated) open = () => this.#open();
        else if (lineStart && error instanceof ChunkwiseError && error.code === "source_changed") {
          // The last line of a file that was left has grown since, so it comes again, whole.
          open = () => this.#resume({ checkpoint: lineStart });
        } else throw error;
      }
      this.#blocks = undefined;
    }
  }

  close(): Promise<void> {
    return this.#files.close();
  }

  #open(): Promise<Blocks> {
    const ending = this.#file?.ending;
    if (!ending) return this.#start();
    return ending === "rotated" ? this.#openNextFile() : this.#startAgain(ending);
  }

  async #start(): Promise<Blocks> {
    const { from, last, onReset } = this.#follow;
    if (this.#failure) throw this.#failure.error;
    if (typeof from === "object") checkIntact(from);
    if (this.#config.decompress) throw notSeekable("it is compressed");
    if (typeof from === "object" && isCompressed(from)) throw foreignCheckpoint(from);
    const held = await this.#files.waitForFile();
    if (typeof from === "object") {
      if (held.fits(from)) return this.#resume({ checkpoint: from });
      const wayOut =
        "To read it from the start, pass `onReset`. If the old file was rotated, read " +
        "its remaining lines there, with the checkpoint as `resume`.";
      if (!onReset) throw foreignCheckpoint(from, wayOut);
      return this.#startAgain("replaced");
    }
    const atCall = this.#file;
    if (!atCall?.recent.end) return this.#resume(atFront());
    await atCall.measureHole();
    const checkpoint = await beforeLastLines(atCall, this.#config, last);
    if (!atCall.recent.isIntact()) return this.#startAgain("truncated");
    return this.#resume({ checkpoint }, atCall.hole);
  }

  async #startAgain(reason: Reset["reason"]): Promise<Blocks> {
    await this.#follow.onReset?.({ reason });
    return this.#resume(atFront());
  }

  async #openNextFile(): Promise<Blocks> {
    const files = this.#files;
    const { held } = this.#file!;
    const unfinished = this.#unfinished;
    this.#unfinished = undefined;
    this.#followsCutCharacter = unfinished?.error.code === "invalid_encoding";
    this.#leftAt.set(keyOf(held), this.#place);
    if (this.#leftAt.size > REMEMBERED_FILES) {
      this.#leftAt.delete(this.#leftAt.keys().next().value!);
    }
    await files.drop(held);
    const next = await files.waitForFile();
    if (this.#follow.identity === "content") {
      while (next.size() === 0 && !files.writerHasMovedOn()) await files.waitOnePoll();
      if (this.#isGrownCopy(next)) return this.#resume(this.#place);
    }
    const { onReset } = this.#follow;
    const gap = next.followsGap;
    if (gap && !onReset) throw new ChunkwiseError("source_changed", GAP);
    await onReset?.({ reason: "rotated", ...unfinished && { unfinished }, ...gap && { gap } });
    const place = this.#leftAt.get(keyOf(next));
    this.#leftAt.delete(keyOf(next));
    return this.#resume(place && next.fits(place.checkpoint) ? place : atFront());
  }

  /** The blocks of the current file after a place. It is known to have a hole of `hole` bytes. */
  async #resume(place: Place, hole = 0): Promise<Blocks> {
    const { offset, fingerprint } = place.checkpoint;
    await this.#files.waitForFile();
    const file = this.#openAt(Math.max(offset, hole));
    this.#place = place;
    if (this.#checkpoint(offset).fingerprint !== fingerprint) return this.#startAgain("truncated");
    await file.measureHole(hole);
    const strict = this.#config.strict && !this.#followsCutCharacter;
    return blocksAfter(file, { ...this.#config, strict }, place.checkpoint);
  }

  #openAt(offset: number | "end"): GrowingFile {
    const encoding = this.format?.encoding.name ?? this.#config.encoding ?? "utf-8";
    return this.#file = new GrowingFile(this.#files, offset, this.#config, encoding);
  }

  /** Whether a file begins with all that has been delivered of the one being read. */
  #isGrownCopy(file: HeldFile): boolean {
    const { checkpoint } = this.#place;
    // A checkpoint at the front fits every file, so then half a first line has to decide.
    return file.fits(checkpoint.offset > 0 ? checkpoint : this.#checkpoint(this.#file!.recent.end));
  }

  /** Whether to deliver a block. Only what the end of a file leaves open may be held back. */
  #shouldDeliver(block: Block): boolean {
    const { ending, held } = this.#file!;
    if (!ending) return true;
    // Where a record that truncation left open really ended is unknown.
    if (ending === "truncated") return !this.#isOpen(block);
    // If the same text goes on in a later file, the rest is read there.
    const { later } = this.#files;
    if (later.some(({ identity }) => identity === held.identity)) return false;
    if (this.#follow.identity === "content" && later[0] && this.#isGrownCopy(later[0])) {
      return false;
    }
    this.#unfinished = this.#isOpen(block) ? this.#asUnfinished(block) : undefined;
    return !this.#unfinished;
  }

  #deliver(block: Block): Block {
    if (block.fault) return block;
    const mayGrow = this.#file!.ending && this.#isOpen(block);
    this.#place = {
      checkpoint: this.#checkpoint(block.end),
      lineStart: mayGrow ? this.#place.checkpoint : undefined,
    };
    if (this.#files.current === this.#file!.held) this.#files.deliveredTo = block.end;
    return block;
  }

  /** Whether a block of a file that has ended is a last record which no delimiter ends. */
  #isOpen({ count, end, marks, fault }: Block): boolean {
    if (count > 1) return false;
    if (fault) return fault.code !== "record_too_large";
    return end === this.#file!.recent.end &&
      (this.#config.disposition === "prefix" || marks[1] === marks[2]);
  }

  /** The report for an open record that stops inside a character or a quoted field. */
  #asUnfinished(block: Block): Reset["unfinished"] {
    if (this.#config.unterminated === "error") return undefined;
    const { held, recent } = this.#file!;
    const { encoding, bom } = this.format;
    if (block.fault) {
      const bytes = held.sample(Math.max(block.start, bom), recent.end);
      return { text: encoding.decode(bytes), error: block.fault };
    }
    const bytes = recordBytes(block);
    if (encoding.wholeLength(bytes) === bytes.length) return undefined;
    const error = toLines(block, { ...this.format, strict: this.#config.strict }, false).failure
      ?.error;
    return error instanceof ChunkwiseError ? { text: encoding.decode(bytes), error } : undefined;
  }
}
