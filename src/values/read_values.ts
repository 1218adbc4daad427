// The path from blocks to values that the JSON and CSV readers share: it keeps count of the lines of
// text, and takes bad records out.
import { checkFunction, wrongType } from "../base/checks.ts";
import type { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { Puller } from "../base/puller.ts";
import { RUNTIME } from "../base/runtime.ts";
import { type Config, INPUT_OPTIONS } from "../blocks/config.ts";
import type { Format } from "../blocks/format.ts";
import { ForwardBlocks, type Hooks } from "../blocks/forward_blocks.ts";
import type { InputOptions, RecordOptions } from "../blocks/options.ts";
import { type Block, recordBytes, SCAN_WINDOW, sliceBlock, spanStart } from "../scan/block.ts";
import type { TextInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import type { Place, ReadyValues } from "../streams/cursor.ts";
import { createRecords, type Numbering, type Records } from "../streams/records.ts";
import { cutToLimit, errorFor, type Fault, NoValue, splitterFault } from "./bad_records.ts";
import { countLineEnds, lineEndsBefore, PassedLines } from "./text_lines.ts";

/** The options of every reader of values. */
export interface ValueOptions
  extends InputOptions, Pick<RecordOptions, "encoding" | "invalid" | "maxRecordBytes" | "copy"> {
  /**
   * Gets the error of each record that is malformed, badly encoded or too large, and reading goes on.
   * It may throw, to stop. A promise that it returns is waited for.
   */
  onError?: ((error: ChunkwiseError) => unknown) | undefined;
}

/** The options of readers of values that can begin in the middle. */
export type RangeOptions = Pick<RecordOptions, "start" | "end" | "resume" | "unterminated">;

/** The names of those options. */
export const VALUE_OPTIONS = `${INPUT_OPTIONS} encoding invalid maxRecordBytes copy onError`;
export const RANGE_OPTIONS = "start end resume unterminated";

/** Makes the values of one input. */
export interface Parser<T> extends Pick<Config, "matcherFor">, Pick<Hooks, "readFront"> {
  /** What a record is called in an error. */
  readonly noun: string;
  /** Whether a record may have several lines of text. */
  readonly isMultiline: boolean;
  /** Whether a value has only a part of its record. */
  readonly picks: boolean;
  /** How many lines of the range `readFront` has read. */
  readonly frontLines?: number;
  /** How many line ends the latest block has, if parsing has shown that. */
  readonly lineEnds?: number | undefined;
  /** The most records to parse at once, where a short one can give a large value. */
  readonly mostRecords?: number;
  /** The outcome of each record of a block, which may be one that has a `fault`. */
  parse(block: Block, format: Format): (T | NoValue)[];
  /** How many of the first bytes of a record come before its value. */
  indentOf?(bytes: Uint8Array, format: Format): number;
  /** Gets the bytes of a record that is too large, which starts at `start`, as they pass. */
  onPassed?(bytes: Uint8Array, start: number, format: Format): void;
  /** The fatal fault that those bytes have shown, once all have passed. */
  faultOfPassed?(start: number): Fault | undefined;
  /** Throws a fault of the input as a whole, once the records before it have been parsed. */
  checkInput?(hasEnded: boolean): void;
}

/** The result stream of a reader of values. */
export function readValues<T>(
  input: TextInput,
  config: Config,
  options: ValueOptions,
  parser: Parser<T>,
): Records<T> {
  const stage = new ValueStage(input, config, options, parser);
  return createRecords(stage, config.signal, "lines", stage.numbering);
}

/** A block whose outcomes from `at` on are still to be handed on. */
interface ParsedBlock<T> {
  block: Block;
  outcomes: (T | NoValue)[];
  at: number;
  /** How many lines of text come before record `i`'s value. */
  linesBefore(i: number): number;
}

class ValueStage<T> implements Puller<ReadyValues<T>> {
  readonly numbering: Numbering = {};
  readonly #blocks: ForwardBlocks;
  readonly #config: Config;
  readonly #onError: ValueOptions["onError"];
  readonly #parser: Parser<T>;
  readonly #passed = new PassedLines();
  #parsed: ParsedBlock<T> | undefined;
  /** The records of the latest block that were too many to be parsed with those before them. */
  #unparsed: Block | undefined;
  /** The lines of text in the blocks so far. */
  #lines = 0;
  /** The latest block, if its record was too large. The rest of that may show that it hid others. */
  #tooLarge: ParsedBlock<T> | undefined;

  constructor(input: TextInput, config: Config, { onError }: ValueOptions, parser: Parser<T>) {
    this.#config = config;
    this.#onError = checkFunction("onError", onError);
    this.#parser = parser;
    this.#blocks = new ForwardBlocks(openHandle(input, true), {
      ...config,
      // Whole objects take far more room than their text, and on Node each one that is alive slows the
      // collection of garbage. Elsewhere, smaller blocks cost more than they save.
      blockBytes: parser.picks
        ? SCAN_WINDOW
        : RUNTIME === "node"
        ? SCAN_WINDOW / 4
        : SCAN_WINDOW / 2,
      matcherFor: (format, lead) => parser.matcherFor?.(format, lead),
      onPassed: (bytes, start) => {
        if (parser.isMultiline) this.#passed.add(bytes, start, this.#blocks.format);
        parser.onPassed?.(bytes, start, this.#blocks.format);
      },
    }, parser.readFront && { readFront: parser.readFront });
  }

  async next(): Promise<ReadyValues<T> | undefined> {
    const ready = this.poll();
    if (ready) return ready;
    const parsed = this.#parsed;
    if (parsed) {
      const { fault } = parsed.outcomes[parsed.at] as NoValue;
      const error = this.#errorAt(parsed, parsed.at++, fault!);
      if (fault!.isFatal || !this.#onError) throw error;
      await this.#onError.call(undefined, error);
      return { values: [] };
    }
    const block = await this.#blocks.next();
    if (block) return this.#parse(block) ?? { values: [] };
    this.#parser.checkInput?.(true);
    this.#checkTooLarge(this.#blocks.splitter?.unclosedQuote);
    return undefined;
  }

  /** Gives nothing if more input is needed, or if a bad record is next, which stays in `#parsed`. */
  poll(): ReadyValues<T> | undefined {
    if (this.#parsed && this.#parsed.at < this.#parsed.outcomes.length) return this.#takeValues();
    this.#parsed = undefined;
    this.#parser.checkInput?.(false);
    const block = this.#unparsed ?? this.#blocks.poll();
    return block && this.#parse(block);
  }

  /** Throws if the record that was too large, and has now passed, has hidden the ones after it. */
  #checkTooLarge(unclosedQuote?: ChunkwiseError): void {
    const parsed = this.#tooLarge;
    if (!parsed) return;
    const fault = unclosedQuote
      ? splitterFault(unclosedQuote, this.#config)
      : this.#parser.faultOfPassed?.(parsed.block.start);
    if (fault) throw this.#errorAt(parsed, 0, fault);
  }

  /** Parses a block, or its first records, and gives the values before the first bad one. */
  #parse(next: Block): ReadyValues<T> | undefined {
    const parser = this.#parser;
    const { format } = this.#blocks;
    this.#checkTooLarge();
    const count = Math.min(next.count, parser.mostRecords ?? Infinity);
    const block = next.fault ? cutToLimit(next, this.#config, format) : sliceBlock(next, 0, count);
    this.#unparsed = count < next.count ? sliceBlock(next, count, next.count) : undefined;
    this.#lines += this.#passed.takeBefore(block.start, format);
    const before = (parser.frontLines ?? 0) + this.#lines;
    const bytes = block.fault ? block.bytes : recordBytes(block);
    const outcomes = parser.parse(block, format);
    // The lines of a record that is too large are counted as it passes.
    this.#lines += !parser.isMultiline
      ? block.count
      : block.fault
      ? 0
      : parser.lineEnds ?? countLineEnds(bytes, format);
    let within: ((at: number) => number) | undefined;
    const linesBefore = (i: number): number => {
      if (!parser.isMultiline) return before + i;
      const at = block.marks[2 * i]! - block.marks[0]! + this.#indentOf(block, i);
      // A long record has a block to itself, and may have too many line ends to list.
      if (count === 1) return before + countLineEnds(bytes.subarray(0, at), format);
      return before + (within ??= lineEndsBefore(bytes, format))(at);
    };
    this.#parsed = { block, outcomes, at: 0, linesBefore };
    this.#tooLarge = block.fault?.code === "record_too_large" ? this.#parsed : undefined;
    return this.#takeValues();
  }

  /** The values up to the next bad record, or nothing if that comes first. */
  #takeValues(): ReadyValues<T> | undefined {
    const parsed = this.#parsed!;
    const { block, outcomes, at: from, linesBefore } = parsed;
    const place = (i: number): Place => (
      { start: spanStart(block, i), end: spanStart(block, i + 1), linesBefore: linesBefore(i) }
    );
    let at = from;
    while (at < outcomes.length && !(outcomes[at] instanceof NoValue)) at++;
    if (from === 0 && at === outcomes.length) {
      // The array is the consumer's from here on.
      parsed.outcomes = [];
      return { values: outcomes as T[], place };
    }
    const indexes: number[] = [];
    for (at = from; at < outcomes.length; at++) {
      const outcome = outcomes[at];
      if (!(outcome instanceof NoValue)) indexes.push(at);
      else if (outcome.fault) break;
    }
    parsed.at = at;
    if (at === from) return undefined;
    return { values: indexes.map((i) => outcomes[i] as T), place: (i) => place(indexes[i]!) };
  }

  #indentOf(block: Block, i: number): number {
    return this.#parser.indentOf?.(bytesOf(block, i), this.#blocks.format) ?? 0;
  }

  #errorAt({ block, linesBefore }: ParsedBlock<T>, i: number, fault: Fault): ChunkwiseError {
    const { start, resume } = this.#config;
    const first = this.numbering.first ?? ((resume?.offset ?? start) === 0 ? 1 : undefined);
    const indent = this.#indentOf(block, i);
    return errorFor(fault, this.#parser.noun, {
      offset: spanStart(block, i) + indent,
      line: first === undefined ? undefined : first + linesBefore(i),
      bytes: bytesOf(block, i).subarray(indent),
    }, this.#blocks.format);
  }

  close(reason?: unknown): Promise<void> {
    return this.#blocks.close(reason);
  }
}

/** The bytes of record `i` without its delimiter, or the first ones of a record that has a fault. */
export function bytesOf({ bytes, marks, fault }: Block, i: number): Uint8Array {
  return fault ? bytes : bytes.subarray(marks[2 * i], marks[2 * i + 1]);
}

/** Checks a list of names, such as `pick`, and copies it. */
export function checkNames(option: string, names: unknown): string[] | undefined {
  if (names === undefined) return undefined;
  if (Array.isArray(names) && Array.from(names).every((name) => typeof name === "string")) {
    return [...names];
  }
  throw wrongType(option, "an array of strings", names);
}
