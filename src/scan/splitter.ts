import { EMPTY } from "../base/bytes.ts";
import type { ChunkwiseError } from "../base/chunkwise_error.ts";
import { RUNTIME } from "../base/runtime.ts";
import { type Block, blockOf, lineOf, SCAN_WINDOW } from "./block.ts";
import { ChunkJoiner } from "./chunk_joiner.ts";
import type { ScanConfig, ScanFormat } from "./config.ts";
import { CsvMatcher } from "./csv_matcher.ts";
import { LineMatcher } from "./line_matcher.ts";
import { LOOKBEHIND, type Matcher } from "./matcher.ts";
import { PatternMatcher } from "./pattern_matcher.ts";
import {
  checkpointInsideRecord,
  recordTooLarge,
  startInsideCsvRecord,
  unclearSeparator,
  unclosedQuote,
  unterminatedRecord,
} from "./record_errors.ts";
import { UnfinishedRecord } from "./unfinished_record.ts";

/** The matcher for a format. With CSV, the first record starts after `lead` bytes. */
export function createMatcher(format: ScanFormat, lead = 0): Matcher {
  const { delimiter, width } = format;
  const matcher = delimiter ? new PatternMatcher(delimiter, width) : new LineMatcher(format);
  return format.csv ? new CsvMatcher(matcher, format, lead) : matcher;
}

/** How far a scan reaches past the end of the range, in the hope of finishing its last record. */
const OVERSHOOT = 512;
/**
 * How much is scanned for one block. The fewer values are alive at a time, the cheaper each collection
 * of garbage; but on Node, the work for each block outweighs that.
 */
const BLOCK_BYTES = RUNTIME === "node" ? SCAN_WINDOW : SCAN_WINDOW / 2;
const NO_MATCHES = new Int32Array(0);

/**
 * Cuts chunks into blocks of whole records. This is the definition of a record: every reader but
 * `ByteReader`, which uses a matcher alone, gets its records here.
 */
export class Splitter {
  /** Whether the range has no more records, so that no more input is needed. */
  done: boolean;
  /** Where the last record starts, if `unterminated: "drop"` has left it out. */
  droppedAt: number | undefined;
  /**
   * Set if the input ended inside a quoted field. If that record was already reported as too large,
   * no block carries this error.
   */
  unclosedQuote: ChunkwiseError | undefined;
  readonly #config: ScanConfig;
  readonly #format: ScanFormat;
  readonly #matcher: Matcher;
  readonly #joiner: ChunkJoiner;
  #record: UnfinishedRecord;
  #marks: Int32Array = NO_MATCHES;
  /** The offset in the input of the first byte that the matcher has not seen. */
  #scanned: number;
  #inputEnded = false;
  #scanEnded = false;
  // The last scan: its bytes, their offset, and the matches in them that are still to be used.
  #view = EMPTY;
  #viewAt = 0;
  #matches: Int32Array = NO_MATCHES;
  #matchesAreShared = false;

  /**
   * The first chunk begins at `offset`: just after the BOM, or anywhere outside a delimiter. `line` is
   * the number of the record there, if that is known.
   */
  constructor(config: ScanConfig, format: ScanFormat, offset: number, line = 0) {
    this.done = config.start >= config.end;
    this.#config = config;
    this.#format = format;
    const lead = Math.max(0, config.start - offset);
    this.#matcher = config.matcherFor?.(format, lead) ?? createMatcher(format, lead);
    this.#joiner = new ChunkJoiner(offset);
    const start = offset === format.bom ? 0 : offset;
    this.#record = new UnfinishedRecord(config, start, offset, offset, line);
    this.#scanned = offset;
  }

  /** Takes the next chunk, or `undefined` at the end. Call it when `next` needs one. */
  push(chunk: Uint8Array | undefined): void {
    if (chunk) this.#joiner.push(chunk);
    else this.#inputEnded = true;
  }

  /** The next block; or `undefined` when it is `done`, or needs the next chunk. */
  next(): Block | undefined {
    while (!this.done) {
      if (this.#matches.length > 0) {
        const block = this.#takeOrdinaryRecords() ?? this.#takeOneRecord();
        this.#keepMatchesSafe();
        if (block) return block;
        continue;
      }
      const fault = this.#checkUnfinishedRecord();
      if (fault || this.done) return fault;
      if (this.#scanEnded) return this.#takeLastRecord();
      if (!this.#scan()) {
        this.#joiner.release(this.#record.asideEnd);
        break;
      }
    }
    return undefined;
  }

  /** Matches lie in shared memory, which another reader may overwrite before the next call. */
  #keepMatchesSafe(): void {
    if (this.#matchesAreShared && this.#matches.length > 0) this.#matches = this.#matches.slice();
    this.#matchesAreShared = false;
  }

  /** Looks for matches in the next window, if there are bytes for one. */
  #scan(): boolean {
    const { end, blockBytes = BLOCK_BYTES } = this.#config;
    const from = this.#scanned;
    const left = this.#joiner.end - from;
    const size = Math.min(left, blockBytes, from < end ? end - from + OVERSHOOT : Infinity);
    const to = from + size - size % this.#format.width;
    if (to === from && !this.#inputEnded) return false;
    this.#scanEnded = this.#inputEnded;
    const at = this.#viewAt = this.#record.asideEnd;
    this.#view = this.#joiner.view(at, to);
    this.#matches = this.#matcher.scan(this.#view, from - at, to - at, this.#scanEnded);
    this.#matchesAreShared = true;
    this.#scanned = to;
    return true;
  }

  /** The usual case: one block for all next records that are in range, in view and not too long. */
  #takeOrdinaryRecords(): Block | undefined {
    const { maxRecordBytes, end, disposition } = this.#config;
    const { start, first, bodyStart, asideEnd, unwanted, line } = this.#record;
    const matches = this.#matches;
    const at = this.#viewAt;
    const prefix = disposition === "prefix";
    if (unwanted || asideEnd > first || (prefix && at + matches[0]! === first)) return undefined;

    let length = matches.length;
    if (this.#scanned - bodyStart > maxRecordBytes) {
      length = 0;
      for (let from = bodyStart - at; length < matches.length; from = matches[length - 1]!) {
        if (matches[length]! - from > maxRecordBytes) break;
        length += 2;
      }
      if (length === 0) return undefined;
    }
    // Leave out records that start at `end` or later. A record starts at the match before its own.
    while (length > 2 && at + matches[length - (prefix ? 4 : 3)]! >= end) length -= 2;
    if (this.#marks.length <= length) this.#marks = new Int32Array(length + (length >> 2) + 1);
    const marks = this.#marks.subarray(0, length + 1);
    marks[0] = first - at;
    if (prefix) marks[1] = bodyStart - at;
    marks.set(matches.subarray(0, prefix ? length - 1 : length), prefix ? 2 : 1);
    this.#consumeMatches(length);
    return blockOf(this.#view, at, marks, start, at + marks[length]!, line);
  }

  /** The record that the next match ends, if it is out of range, too long or partly set aside. */
  #takeOneRecord(): Block | undefined {
    const record = this.#record;
    const at = this.#viewAt;
    const bodyEnd = at + this.#matches[0]!;
    const prefix = this.#config.disposition === "prefix";
    const end = prefix ? bodyEnd : at + this.#matches[1]!;
    if (end === record.first) {
      // A prefix at the very front ends nothing: it belongs to the record that is open.
      record.bodyStart = at + this.#matches[1]!;
      this.#matches = this.#matches.subarray(2);
      return undefined;
    }
    this.#consumeMatches(2);
    // `onPassed` may scan bytes too.
    this.#keepMatchesSafe();
    const rest = this.#view.subarray(record.asideEnd - at, end - at);
    const fault = this.#tooLarge(record, bodyEnd);
    if (!record.unwanted) return record.toBlock(rest, bodyEnd, this.#format);
    record.setAside(rest);
    return fault ?? this.#passOver(record, bodyEnd, end);
  }

  /** Moves past matches, and opens the record after the last of them. */
  #consumeMatches(length: number): void {
    const matches = this.#matches;
    const bodyStart = this.#viewAt + matches[length - 1]!;
    const start = this.#config.disposition === "prefix"
      ? this.#viewAt + matches[length - 2]!
      : bodyStart;
    const line = lineOf(this.#record, length >> 1) ?? 0;
    this.#record = new UnfinishedRecord(this.#config, start, start, bodyStart, line);
    this.done = start >= this.#config.end;
    this.#matches = length === matches.length ? NO_MATCHES : matches.subarray(length);
  }

  /** Without waiting for its end, sets a long record aside, and reports one that is too long. */
  #checkUnfinishedRecord(): Block | undefined {
    const record = this.#record;
    const { pending, unclear } = this.#matcher;
    const reach = unclear ? this.#viewAt + unclear.at : this.#scanned - pending;
    if (record.unwanted) {
      this.#passOver(record, reach, reach);
      this.done = reach >= this.#config.end;
    }
    const spare = reach - LOOKBEHIND;
    if (spare - record.asideEnd >= SCAN_WINDOW) {
      record.setAside(this.#joiner.view(record.asideEnd, spare));
    }
    const fault = this.#tooLarge(record, reach, this.#matcher.quoted);
    if (unclear && !fault && !this.done) throw unclearSeparator(record, unclear.separators);
    return fault;
  }

  /** The record after the last delimiter of the input. */
  #takeLastRecord(): Block | undefined {
    const { unterminated, disposition } = this.#config;
    const record = this.#record;
    const end = this.#joiner.end;
    this.done = true;
    if (end === record.first) return undefined;
    if (this.#matcher.quoted && record.start >= this.#config.start) {
      this.unclosedQuote = unclosedQuote(record);
    }
    if (record.unwanted) return this.#passOver(record, end, end);
    const tooLarge = this.#tooLarge(record, end);
    if (tooLarge) return tooLarge;
    if (this.unclosedQuote) return this.#faultBlock(record, this.unclosedQuote, end);
    if (disposition === "prefix" || unterminated === "keep") {
      return record.toBlock(this.#joiner.view(record.asideEnd, end), end, this.#format);
    }
    if (unterminated === "error") return this.#faultBlock(record, unterminatedRecord(record), end);
    this.droppedAt = record.start;
  }

  /** Passes an unwanted record. With a checkpoint or CSV, `start` must not lie inside it. */
  #passOver(record: UnfinishedRecord, bodyEnd: number, end: number): undefined {
    const { start, resume, disposition } = this.#config;
    const { csv, delimiter, allowCR } = this.#format;
    if (record.start >= start || end <= start) return;
    if (!resume) {
      if (csv) throw startInsideCsvRecord(start);
      return;
    }
    // A record that has only gained its delimiter, or the LF after its CR, since the checkpoint has
    // the same value. Half of any other delimiter was delivered as data.
    const endedWithCR = bodyEnd < start && delimiter === undefined && allowCR;
    if (endedWithCR || (bodyEnd === start && disposition === "discard")) return;
    throw checkpointInsideRecord(start, disposition);
  }

  #tooLarge(record: UnfinishedRecord, reach: number, quoted?: boolean): Block | undefined {
    const { maxRecordBytes, oversize } = this.#config;
    if (record.unwanted || oversize !== "error" || reach - record.bodyStart <= maxRecordBytes) {
      return undefined;
    }
    return this.#faultBlock(record, recordTooLarge(record, maxRecordBytes, quoted), reach);
  }

  /** The record has been seen up to `reach`, in the latest scan. */
  #faultBlock(record: UnfinishedRecord, fault: ChunkwiseError, reach: number): Block {
    return record.toFaultBlock(fault, () => this.#joiner.view(record.asideEnd, reach));
  }
}
