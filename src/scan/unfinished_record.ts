import { concat } from "../base/bytes.ts";
import { type Block, blockOf, blockWithoutBytes } from "./block.ts";
import type { ScanConfig, ScanFormat } from "./config.ts";

/**
 * The record whose delimiter the splitter has not reached yet. If it grows long, its bytes are set
 * aside here. All places are offsets in the input.
 */
export class UnfinishedRecord {
  /** Where its span starts. */
  start: number;
  /** Its first byte, which is later than `start` if the span holds a BOM. */
  first: number;
  /** Where the part that counts towards `maxRecordBytes` starts: after a "prefix" delimiter. */
  bodyStart: number;
  /** The first byte that has not been set aside. */
  asideEnd: number;
  /** Whether it is outside the range, or has already been reported as a fault. */
  unwanted: boolean;
  /** As {@linkcode Block.line}. */
  readonly line: number;
  readonly #config: ScanConfig;
  #pieces: Uint8Array[] = [];

  constructor(config: ScanConfig, start: number, first: number, bodyStart: number, line: number) {
    this.line = line;
    this.#config = config;
    this.start = start;
    this.first = this.asideEnd = first;
    this.bodyStart = bodyStart;
    this.unwanted = start < config.start;
  }

  /** Takes its next bytes, and keeps them if they can still be delivered. */
  setAside(bytes: Uint8Array): void {
    const { keepsBytes, maxRecordBytes, oversize } = this.#config;
    const withinLimit = this.asideEnd - this.bodyStart <= maxRecordBytes;
    if (!keepsBytes || this.unwanted || (!withinLimit && oversize !== "truncate")) {
      this.#pieces = [];
    } else if (withinLimit) this.#pieces.push(bytes.slice());
    this.asideEnd += bytes.length;
  }

  /** Makes its block from `rest`, its bytes from `asideEnd` on. `bodyEnd` starts its delimiter. */
  toBlock(rest: Uint8Array, bodyEnd: number, { wholeLength }: ScanFormat): Block {
    const { keepsBytes, maxRecordBytes, oversize, disposition } = this.#config;
    const end = this.asideEnd + rest.length;
    const tooLarge = bodyEnd - this.bodyStart > maxRecordBytes;
    if (!keepsBytes) return blockWithoutBytes(this.start, end, this.line);
    if (tooLarge && oversize === "skip") {
      return { ...blockWithoutBytes(this.start, end, this.line), oversize };
    }

    const bytes = concat([...this.#pieces, rest]);
    const lead = this.bodyStart - this.first;
    let cut = bodyEnd - this.first;
    if (tooLarge) {
      cut = lead + wholeLength(bytes.subarray(lead, lead + maxRecordBytes));
      bytes.set(rest.subarray(bodyEnd - this.asideEnd), cut);
    }
    const marks = Int32Array.of(0, disposition === "prefix" ? lead : cut, cut + end - bodyEnd);
    const block = blockOf(bytes, this.first, marks, this.start, end, this.line);
    return tooLarge ? { ...block, oversize: "truncate" } : block;
  }
}
