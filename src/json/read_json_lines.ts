import { checkOnlyOptions } from "../base/checks.ts";
import type { Advice } from "../base/chunkwise_error.ts";
import { RUNTIME } from "../base/runtime.ts";
import { configFor } from "../blocks/config.ts";
import type { Format } from "../blocks/format.ts";
import type { Block } from "../scan/block.ts";
import type { TextInput } from "../sources/input.ts";
import type { Records } from "../streams/records.ts";
import { utf8 } from "../text/utf8.ts";
import { NoValue, SKIPPED, splitterFault } from "../values/bad_records.ts";
import {
  bytesOf,
  RANGE_OPTIONS,
  type RangeOptions,
  readValues,
  VALUE_OPTIONS,
} from "../values/read_values.ts";
import { joinAsArray } from "./kernel.ts";
import { type JsonOptions, parseAsArray, RecordParser } from "./parse_record.ts";

/** The options of {@linkcode readJsonLines}. */
export interface JsonLinesOptions<T = unknown> extends JsonOptions<T>, RangeOptions {}

const READ_AS_ARRAY: Advice = {
  text: "If the input is one JSON document, read its array with readJsonArray.",
  options: { reader: ["readJsonArray"] },
};

/** A lone CR where one value may end and the next begin. */
const LONE_CR = /([\]}"\d]|true|false|null)[ \t]*\r\s*([[{"\d-]|true|false|null)/;
const CHANGE_CR = "It may have several values with only a CR between them, but only LF and CRLF " +
  "end a line. Change each CR to LF first, as tr '\\r' '\\n' does.";

/** Reads the members `Name` of the objects on the lines of an input. */
export function readJsonLines<const Name extends string>(
  input: TextInput,
  options: JsonLinesOptions & { pick: readonly Name[] },
): Records<Record<Name, unknown>>;
/** Reads the members `Name` of the objects of type `T` on the lines of an input. */
export function readJsonLines<T, Name extends keyof T & string = keyof T & string>(
  input: TextInput,
  options: JsonLinesOptions & { pick: readonly Name[] },
): Records<Pick<T, Name>>;
/**
 * Reads the JSON value on each line of an input. Blank lines are passed over.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readJsonLines } from "@chunkwise/core/json";
 *
 * const bad: unknown[] = [];
 * const events = new Blob(['{"id":1}\n{"id":\n\n{"id":2}\n']);
 * const good = readJsonLines(events, { onError: (error) => bad.push(error.line) });
 * assert.deepEqual([await good.toArray(), bad], [[{ id: 1 }, { id: 2 }], [2]]);
 * ```
 */
export function readJsonLines<T = unknown>(
  input: TextInput,
  options?: JsonLinesOptions<T>,
): Records<T>;
export function readJsonLines(input: TextInput, options?: JsonLinesOptions): Records<unknown> {
  const given = checkOnlyOptions(options, `pick parse ${VALUE_OPTIONS} ${RANGE_OPTIONS}`);
  const config = configFor("strings", { ...given, allowCR: false });
  const records = new RecordParser(given);
  let blocksToWait = 0;
  let isFirst = (config.resume?.offset ?? config.start) === 0;

  function fromText(text: string): unknown {
    // Nearly every line begins with a brace, and so is neither blank nor has a BOM or an RS.
    if (text.charCodeAt(0) === 0x7b) return records.parse(text);
    // deno-lint-ignore no-control-regex
    const json = text.replace(/^[\ufeff\x1e]+/, "");
    return /^[ \t\r]*$/.test(json) ? SKIPPED : records.parse(json);
  }

  function parseTogether(block: Block, format: Format): unknown[] | undefined {
    // Bun gains nothing by it.
    if (RUNTIME === "bun" || !records.isPlain || format.encoding !== utf8 || block.count < 4) {
      return undefined;
    }
    if (blocksToWait-- > 0) return undefined;
    const array = joinAsArray(block);
    const values = array && parseAsArray(block, format, utf8.decode(array));
    // A blank or bad line wastes the attempt, and is seldom alone.
    blocksToWait = values ? 0 : 16;
    return values;
  }

  function parse(block: Block, format: Format): unknown[] {
    const outcomes = block.fault
      ? [new NoValue(splitterFault(block.fault, config))]
      : parseTogether(block, format) ?? records.parseBlock(block, format, fromText);
    const first = isFirst ? outcomes.findIndex((outcome) => outcome !== SKIPPED) : -1;
    if (first < 0) return outcomes;
    isFirst = false;
    const fault = outcomes[first] instanceof NoValue && outcomes[first].fault;
    if (!fault || fault.code === "invalid_encoding") return outcomes;
    const start = format.encoding.decode(bytesOf(block, first).subarray(0, 2 ** 20));
    // A document's first line is too long, opens an array, or leaves an object open.
    const opens = fault.code === "record_too_large" ? /^\s*[[{]/ : /^\s*(\[|\{(.*[[{,])?\s*$)/;
    if (LONE_CR.test(start)) {
      Object.assign(fault, { why: `${fault.why} ${CHANGE_CR}`, advice: undefined });
    } else if (opens.test(start.slice(0, 1024))) {
      const { text, options } = fault.advice ?? {};
      fault.advice = {
        text: text ? `${text} ${READ_AS_ARRAY.text}` : READ_AS_ARRAY.text,
        options: { ...options, ...READ_AS_ARRAY.options },
      };
    }
    return outcomes;
  }
  return readValues(input, config, given, {
    noun: "JSON value",
    isMultiline: false,
    picks: records.picks,
    parse,
  });
}
