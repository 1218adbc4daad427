import { firstTrue, unitAt } from "../base/bytes.ts";
import { checkOnlyOptions } from "../base/checks.ts";
import { type Config, configFor } from "../blocks/config.ts";
import type { Format } from "../blocks/format.ts";
import { type Block, recordBytes, sliceBlock, spanStart } from "../scan/block.ts";
import type { ScanFormat } from "../scan/config.ts";
import type { Matcher } from "../scan/matcher.ts";
import type { TextInput } from "../sources/input.ts";
import type { Records } from "../streams/records.ts";
import { type Fault, NoValue, SKIPPED, splitterFault } from "../values/bad_records.ts";
import {
  bytesOf,
  checkNames,
  type Parser,
  readValues,
  VALUE_OPTIONS,
} from "../values/read_values.ts";
import { ArrayMatcher, isBlank } from "./array_matcher.ts";
import { ElementCheck } from "./element_check.ts";
import { type JsonOptions, parseAsArray, RecordParser } from "./parse_record.ts";

/** The options of {@linkcode readJsonArray}. */
export interface JsonArrayOptions<T = unknown> extends JsonOptions<T> {
  /** The keys that lead through objects to the array. By default the document is the array. */
  path?: readonly string[] | undefined;
}

/** Reads the members `Name` of the objects in one JSON array. */
export function readJsonArray<const Name extends string>(
  input: TextInput,
  options: JsonArrayOptions & { pick: readonly Name[] },
): Records<Record<Name, unknown>>;
/** Reads the members `Name` of the objects of type `T` in one JSON array. */
export function readJsonArray<T, Name extends keyof T & string = keyof T & string>(
  input: TextInput,
  options: JsonArrayOptions & { pick: readonly Name[] },
): Records<Pick<T, Name>>;
/**
 * Reads the elements of one JSON array, holding only one block of them at a time.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readJsonArray } from "@chunkwise/core/json";
 *
 * const map = new Blob(['{ "type": "FeatureCollection", "features": [{ "id": 1 }, { "id": 2 }] }']);
 * const features = await readJsonArray(map, { path: ["features"] }).toArray();
 * assert.deepEqual(features, [{ id: 1 }, { id: 2 }]);
 * ```
 */
export function readJsonArray<T = unknown>(
  input: TextInput,
  options?: JsonArrayOptions<T>,
): Records<T>;
export function readJsonArray(input: TextInput, options?: JsonArrayOptions): Records<unknown> {
  const given = checkOnlyOptions(options, `path pick parse ${VALUE_OPTIONS}`);
  // The matcher cuts the elements. `delimiter` only lets a comma end the wait for bytes that show the
  // encoding, since a live stream may have no line end.
  const config = configFor("strings", { ...given, delimiter: ",", allowCR: false });
  return readValues(input, config, given, new ElementParser(config, given));
}

const HIDES_OTHERS: Fault = {
  code: "invalid_json",
  why:
    "Its brackets or quotes do not match, or a comma is missing, so the next element cannot be found.",
  isFatal: true,
};

class ElementParser implements Parser<unknown> {
  readonly noun = "JSON element";
  readonly isMultiline = true;
  readonly picks: boolean;
  readonly #config: Config;
  readonly #path: string[];
  readonly #records: RecordParser;
  /** The checks of elements that are too large to be held, by where those start. */
  readonly #passing = new Map<number, ElementCheck>();
  #matcher: ArrayMatcher | undefined;
  /** Where the latest block ends. */
  #reached = 0;

  constructor(config: Config, options: JsonArrayOptions) {
    this.#config = config;
    this.#path = checkNames("path", options.path) ?? [];
    this.#records = new RecordParser(options);
    this.picks = this.#records.picks;
  }

  matcherFor(format: ScanFormat): Matcher {
    return this.#matcher = new ArrayMatcher(format as Format, this.#path);
  }

  parse(block: Block, format: Format): unknown[] {
    const { elementsStart, elementsEnd, phase } = this.#matcher!;
    const indexOf = (offset: number): number =>
      firstTrue(0, block.count, (i) => spanStart(block, i) >= offset);
    const from = indexOf(elementsStart);
    const to = Math.max(from, indexOf(elementsEnd));
    this.#reached = block.end;
    const isEmptyArray = to === from + 1 && spanStart(block, from) === elementsStart &&
      spanStart(block, to) === elementsEnd && phase === "after" &&
      this.indentOf(bytesOf(block, from), format) === bytesOf(block, from).length;
    if (from === to || isEmptyArray) return new Array(block.count).fill(SKIPPED);
    const textAt = (part: Block, i: number): string => format.encoding.decode(bytesOf(part, i));
    if (block.fault) {
      const { hidesOthers } = new ElementCheck().add(textAt(block, 0));
      return [new NoValue(hidesOthers ? HIDES_OTHERS : splitterFault(block.fault, this.#config))];
    }
    const elements = sliceBlock(block, from, to);
    // A long element has a block to itself, and the text of an array would be one more copy of it.
    const isArray = this.#records.isPlain && elements.count > 1;
    const outcomes = (isArray && parseAsArray(elements, format, arrayText(elements, format))) ||
      this.#records.parseBlock(
        elements,
        format,
        (text) => this.#parseOne(text),
        (fault, i) => endIfHiding(fault, textAt(elements, i)),
      );
    if (outcomes.length === block.count) return outcomes;
    return [
      ...new Array(from).fill(SKIPPED),
      ...outcomes,
      ...new Array(block.count - to).fill(SKIPPED),
    ];
  }

  #parseOne(text: string): unknown {
    let [start, end] = [0, text.length];
    while (isBlank(text.charCodeAt(start))) start++;
    while (end > start && isBlank(text.charCodeAt(end - 1))) end--;
    const outcome = this.#records.parse(text.slice(start, end));
    if (outcome instanceof NoValue) endIfHiding(outcome.fault!, text);
    return outcome;
  }

  onPassed(bytes: Uint8Array, start: number, { encoding }: Format): void {
    const { elementsStart, elementsEnd } = this.#matcher!;
    if (start < elementsStart || start >= elementsEnd) return;
    if (!this.#passing.has(start)) this.#passing.set(start, new ElementCheck());
    this.#passing.get(start)!.addBytes(bytes, encoding);
  }

  faultOfPassed(start: number): Fault | undefined {
    const check = this.#passing.get(start);
    this.#passing.delete(start);
    return check?.hidesOthers ? HIDES_OTHERS : undefined;
  }

  indentOf(bytes: Uint8Array, { width, bigEndian }: Format): number {
    let at = 0;
    while (at + width <= bytes.length && isBlank(unitAt(bytes, at, width, bigEndian))) at += width;
    return at;
  }

  checkInput(hasEnded: boolean): void {
    const matcher = this.#matcher;
    if (matcher?.fault && (hasEnded || this.#reached >= matcher.elementsEnd)) throw matcher.fault;
  }
}

/** A block's elements as an array of their own. They were cut at the commas outside all brackets. */
function arrayText(block: Block, { encoding }: Format): string {
  return `[${encoding.decode(recordBytes(block)).slice(0, -1)}]`;
}

/** Makes the fault of an element fatal if its text has run on into the elements after it. */
function endIfHiding(fault: Fault, text: string): void {
  if (!new ElementCheck().add(text).add(",").hidesOthers) return;
  fault.why += ` ${HIDES_OTHERS.why}`;
  fault.isFatal = true;
}
