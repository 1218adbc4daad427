// From the text of one JSON record to its value, and the options that bear on that.
import { checkFunction } from "../base/checks.ts";
import { toLines } from "../blocks/decode.ts";
import type { Format } from "../blocks/format.ts";
import { type Block, recordBytes } from "../scan/block.ts";
import { REPLACEMENT } from "../text/encoding.ts";
import { utf8 } from "../text/utf8.ts";
import { type Fault, NoValue, textOf, withOthers } from "../values/bad_records.ts";
import { checkNames, type ValueOptions } from "../values/read_values.ts";
import { type PackedNames, packNames, pickMembers } from "./kernel.ts";

/** The options of both JSON readers. */
export interface JsonOptions<T = unknown> extends ValueOptions {
  /** The only members that an object keeps. Other values stay whole. */
  pick?: readonly string[] | undefined;
  /** Called with the text of each record in place of `JSON.parse`. What it throws is a bad record. */
  parse?: ((text: string) => T) | undefined;
}

/** The most levels of objects and arrays in a value. */
export const MOST_DEPTH = 1000;

/** Whether JSON text nests deeper than that. */
function isTooDeep(text: string): boolean {
  if (text.length <= MOST_DEPTH) return false;
  // Most long records have too few brackets for that, which is quick to tell.
  let openers = 0;
  for (const opener of "[{") {
    for (let at = -1; openers <= MOST_DEPTH && (at = text.indexOf(opener, at + 1)) >= 0;) openers++;
  }
  let inString = false;
  for (let at = 0, depth = 0; openers > MOST_DEPTH && at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) inString = !inString;
    else if (code === 0x5c) at++;
    else if (inString) continue;
    else if ((code | 0x20) === 0x7d) depth--;
    else if ((code | 0x20) === 0x7b && ++depth > MOST_DEPTH) return true;
  }
  return false;
}

/** Makes values as `pick` and `parse` ask. */
export class RecordParser {
  /** Whether a value is just what `JSON.parse` gives. */
  readonly isPlain: boolean;
  readonly picks: boolean;
  readonly #parse: (text: string) => unknown;
  readonly #names: Set<string> | undefined;
  readonly #packedNames: PackedNames | undefined;

  /** It checks those options. */
  constructor({ pick, parse }: JsonOptions) {
    const names = checkNames("pick", pick);
    if (checkFunction("parse", parse) && names) {
      throw new TypeError("Pass `pick` or `parse`, not both.");
    }
    this.isPlain = !parse && !names;
    this.picks = !!names;
    this.#parse = parse ?? JSON.parse;
    this.#names = names && new Set(names);
    this.#packedNames = this.#names && packNames(this.#names);
  }

  /** The value of one record's text. */
  parse(text: string): unknown {
    if (text.length > MOST_DEPTH && isTooDeep(text)) {
      return new NoValue({
        code: "invalid_json",
        why: `Its nesting is deeper than ${MOST_DEPTH} levels.`,
      });
    }
    const parse = this.#parse;
    let value: unknown;
    try {
      value = parse(text);
    } catch (cause) {
      const why = `${(cause as Error | undefined)?.message ?? cause}`.replace(/\.?$/, ".");
      return new NoValue({ code: "invalid_json", why, cause });
    }
    const names = this.#names;
    if (!names || typeof value !== "object" || value === null || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).filter(([key]) => names.has(key)));
  }

  /**
   * The outcomes of a block's records. `fromText` gives that of one, where no kernel does, and
   * `onBadEncoding` sees the fault of one that has no text.
   */
  parseBlock(
    block: Block,
    format: Format,
    fromText: (text: string) => unknown,
    onBadEncoding?: (fault: Fault, i: number) => void,
  ): unknown[] {
    const outcomeOf = (i: number): unknown => {
      const text = textOf(block, i, format);
      if (!(text instanceof NoValue)) return fromText(text);
      onBadEncoding?.(text.fault!, i);
      return text;
    };
    const picked = this.#packedNames && format.encoding === utf8 &&
      pickMembers(block, this.#packedNames, format.copy);
    if (picked) return withOthers(picked.values, picked.others, outcomeOf);
    const outcomes: unknown[] = toLines(block, format, false).values;
    for (let i = 0; i < outcomes.length; i++) outcomes[i] = fromText(outcomes[i] as string);
    // The lines stop at the first one that is badly encoded.
    while (outcomes.length < block.count) outcomes.push(outcomeOf(outcomes.length));
    return outcomes;
  }
}

/**
 * The values of a block from one call of `JSON.parse`, which is faster than one for each; `undefined` if
 * a record is bad. `array` has the records as its elements, so that all are valid only if each one is.
 */
export function parseAsArray(
  block: Block,
  { encoding }: Format,
  array: string,
): unknown[] | undefined {
  const { bytes, marks, count } = block;
  if (array.includes(REPLACEMENT) && encoding.firstInvalid(recordBytes(block)) >= 0) {
    return undefined;
  }
  for (let i = 0; i < 2 * count; i += 2) {
    const isLong = marks[i + 1]! - marks[i]! > 2 * MOST_DEPTH;
    if (isLong && isTooDeep(encoding.decode(bytes.subarray(marks[i], marks[i + 1])))) {
      return undefined;
    }
  }
  try {
    const values = JSON.parse(array);
    return values.length === count ? values : undefined;
  } catch {
    return undefined;
  }
}
