import { EMPTY } from "../base/bytes.ts";
import type { ChunkwiseError } from "../base/chunkwise_error.ts";
import { type Block, blockOf, hollowBlock } from "./block.ts";
import { createMatcher } from "./create_matcher.ts";
import { WINDOW } from "./kernel.ts";
import { LOOKBEHIND, type Matcher } from "./matcher.ts";
import { OpenRecord } from "./open_record.ts";
import { recordTooLarge, unclosedQuote, unterminatedRecord } from "./record_errors.ts";
import type { Rules } from "./config.ts";
import { Tape } from "./chunk_joiner.ts";

/** How far a scan reaches past the end of the range, in the hope of finishing its last record. */
const OVERSHOOT = 512;
const NO_MATCHES = new Int32Array(0);

/**
 * Cuts chunks into blocks of whole records. This is the definition of a record: every reader, in
 * either direction, gets its records here.
 */
export class Splitter {
  /** Whether the range has no more records, so that no more input is needed. */
  done: boolean;
  readonly #rules: Rules;
  readonly #matcher: Matcher;
  readonly #tape: Tape;
  #record: OpenRecord;
  #marks: Int32Array = NO_MATCHES;
  #scanned: number;
  #inputEnded = false;
  #scanEnded = false;
  // The last scan: its bytes, their offset, and the matches in them that are still to be used.
  #view = EMPTY;
  #viewAt = 0;
  #matches: Int32Array = NO_MATCHES;
  #matchesAreShared = false;

  /**
   * The first chunk begins at `offset`. That is either the first byte after the BOM, and then
   * `atFront` is true, or a place before the range at which no delimiter is under way.
   */
  constructor(rules: Rules, offset: number, atFront: boolean) {
    this.done = rules.start >= rules.end;
    this.#rules = rules;
    this.#matcher = createMatcher(rules.syntax, Math.max(0, rules.start - offset));
    this.#tape = new Tape(offset);
    this.#record = new OpenRecord(rules, atFront ? 0 : offset, offset, offset);
    this.#scanned = offset;
  }

  /** Gives it the next chunk, or `undefined` at the end, after `next` has asked for that. */
  push(chunk: Uint8Array | undefined): void {
    if (chunk) this.#tape.push(chunk);
    else this.#inputEnded = true;
  }

  /** The next block; or `undefined` when it is `done`, or needs the next chunk. */
  next(): Block | undefined {
    while (!this.done) {
      if (this.#matches.length > 0) {
        const block = this.#takeRun() ?? this.#takeOne();
        if (block) return this.#beforeReturning(block);
        continue;
      }
      const fault = this.#watchOpenRecord();
      if (fault || this.done) return fault;
      if (this.#scanEnded) return this.#takeLast();
      if (!this.#scan()) {
        this.#tape.release(this.#record.held);
        break;
      }
    }
    return undefined;
  }

  /** Matches lie in shared memory, which another reader may overwrite before the next call. */
  #beforeReturning(block: Block): Block {
    if (this.#matchesAreShared && this.#matches.length > 0) this.#matches = this.#matches.slice();
    this.#matchesAreShared = false;
    return block;
  }

  /** Looks for matches in the next window, if there are bytes for one. */
  #scan(): boolean {
    const { end, syntax } = this.#rules;
    const from = this.#scanned;
    const left = this.#tape.end - from;
    const size = Math.min(left, WINDOW, from < end ? end - from + OVERSHOOT : WINDOW);
    const to = from + size - size % syntax.width;
    if (to === from && !this.#inputEnded) return false;
    this.#scanEnded = this.#inputEnded;
    const at = this.#viewAt = this.#record.held;
    this.#view = this.#tape.view(at, to);
    this.#matches = this.#matcher.scan(this.#view, from - at, to - at, this.#scanEnded);
    this.#matchesAreShared = true;
    this.#scanned = to;
    return true;
  }

  /** The usual case: as many of the next records as are wanted, within the limit and in view. */
  #takeRun(): Block | undefined {
    const { limit, end, disposition } = this.#rules;
    const { start, first, body, held, unwanted } = this.#record;
    const matches = this.#matches;
    const at = this.#viewAt;
    const prefix = disposition === "prefix";
    if (unwanted || held > first || (prefix && at + matches[0]! === first)) return undefined;

    let length = matches.length;
    if (this.#scanned - body > limit) {
      length = 0;
      for (let from = body - at; length < matches.length; from = matches[length - 1]!) {
        if (matches[length]! - from > limit) break;
        length += 2;
      }
      if (length === 0) return undefined;
    }
    // The match before a record's own holds its start.
    while (length > 2 && at + matches[length - (prefix ? 4 : 3)]! >= end) length -= 2;
    if (this.#marks.length <= length) this.#marks = new Int32Array(length + (length >> 2) + 1);
    const marks = this.#marks.subarray(0, length + 1);
    marks[0] = first - at;
    if (prefix) marks[1] = body - at;
    marks.set(matches.subarray(0, prefix ? length - 1 : length), prefix ? 2 : 1);
    this.#pass(length);
    return blockOf(this.#view, at, marks, start, at + marks[length]!);
  }

  /** Any other record that the next match ends. */
  #takeOne(): Block | undefined {
    const record = this.#record;
    const at = this.#viewAt;
    const bodyEnd = at + this.#matches[0]!;
    const prefix = this.#rules.disposition === "prefix";
    const end = prefix ? bodyEnd : at + this.#matches[1]!;
    if (end === record.first) {
      // A prefix at the very front ends nothing: it belongs to the record that is open.
      record.body = at + this.#matches[1]!;
      this.#matches = this.#matches.subarray(2);
      return undefined;
    }
    this.#pass(2);
    if (record.unwanted) return this.#passOver(record, bodyEnd, end);
    return this.#tooLarge(record, bodyEnd) ??
      record.toBlock(this.#view.subarray(record.held - at, end - at), bodyEnd);
  }

  /** Moves past matches, and opens the record after the last of them. */
  #pass(length: number): void {
    const matches = this.#matches;
    const body = this.#viewAt + matches[length - 1]!;
    const start = this.#rules.disposition === "prefix" ? this.#viewAt + matches[length - 2]! : body;
    this.#record = new OpenRecord(this.#rules, start, start, body);
    this.done = start >= this.#rules.end;
    this.#matches = length === matches.length ? NO_MATCHES : matches.subarray(length);
  }

  /** Acts on what is already certain about the open record. */
  #watchOpenRecord(): Block | undefined {
    const record = this.#record;
    const reach = this.#scanned - this.#matcher.pending;
    if (record.unwanted) {
      this.#passOver(record, reach, reach);
      this.done = reach >= this.#rules.end;
    }
    const spare = reach - LOOKBEHIND;
    if (spare - record.held >= WINDOW) record.setAside(this.#tape.view(record.held, spare));
    return this.#tooLarge(record, reach, this.#matcher.quoted);
  }

  /** The bytes after the last match. */
  #takeLast(): Block | undefined {
    const { unterminated, disposition } = this.#rules;
    const record = this.#record;
    const end = this.#tape.end;
    this.done = true;
    if (end === record.first) return undefined;
    // A reader that has passed a record as too large must still learn that it hides the rest.
    const hidesRest = this.#matcher.quoted && record.start >= this.#rules.start;
    if (record.unwanted && !hidesRest) return this.#passOver(record, end, end);
    const tooLarge = this.#tooLarge(record, end);
    if (tooLarge) return tooLarge;
    if (this.#matcher.quoted) return faultBlock(record, unclosedQuote(record.start));
    if (disposition === "prefix" || unterminated === "keep") {
      return record.toBlock(this.#tape.view(record.held, end), end);
    }
    if (unterminated === "drop") return undefined;
    return faultBlock(record, unterminatedRecord(record.start));
  }

  #passOver(record: OpenRecord, bodyEnd: number, end: number): undefined {
    const { start, onStraddle } = this.#rules;
    if (record.start < start && end > start) onStraddle?.(bodyEnd);
  }

  #tooLarge(record: OpenRecord, reach: number, quoted?: boolean): Block | undefined {
    const { limit, oversize } = this.#rules;
    if (record.unwanted || oversize !== "error" || reach - record.body <= limit) return undefined;
    return faultBlock(record, recordTooLarge(record.start, limit, quoted));
  }
}

/** A fault stands in for its record, so that a reader which does not want that one can go on. */
function faultBlock(record: OpenRecord, fault: ChunkwiseError): Block {
  record.unwanted = true;
  return { ...hollowBlock(record.start, record.start), fault };
}
