import { concat } from "../base/bytes.ts";
import type { ChunkwiseError } from "../base/chunkwise_error.ts";
import { type Block, blockOf, blockWithoutBytes } from "./block.ts";
import type { ScanConfig, ScanFormat } from "./config.ts";

/** Enough for an error to show 1 KiB, also after the indentation of a JSON element. */
const FAULT_BYTES = 4096;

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
  #isFault = false;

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
    if (this.#isFault) this.#config.onPassed?.(bytes, this.start);
    const withinLimit = this.asideEnd - this.bodyStart <= maxRecordBytes;
    if (!keepsBytes || this.unwanted || (!withinLimit && oversize !== "truncate")) {
      this.#pieces = [];
    } else if (withinLimit) this.#pieces.push(bytes.slice());
    this.asideEnd += bytes.length;
  }

  /**
   * A block whose fault stands in for the record, so that a reader which does not want that one can go
   * on. Its `bytes` are some of the record's first. `rest` gives those from `asideEnd` on.
   */
  toFaultBlock(fault: ChunkwiseError, rest: () => Uint8Array): Block {
    this.unwanted = this.#isFault = true;
    for (const piece of this.#pieces) this.#config.onPassed?.(piece, this.start);
    const bytes = (this.#pieces[0] ?? rest()).slice(0, FAULT_BYTES);
    return { ...blockWithoutBytes(this.start, this.start, this.line), bytes, fault };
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
