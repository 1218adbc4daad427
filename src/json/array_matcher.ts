import { unitAt } from "../base/bytes.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { Format } from "../blocks/format.ts";
import type { Matches } from "../scan/kernel.ts";
import { type Matcher, sharedMatchBuffer } from "../scan/matcher.ts";
import { utf8 } from "../text/utf8.ts";
import { findCommas, type Nesting } from "./kernel.ts";
import { MOST_DEPTH } from "./parse_record.ts";
import { PathFinder, READ_AS_LINES, type Reason } from "./path_finder.ts";

const [QUOTE, BACKSLASH, COMMA, COLON] = [0x22, 0x5c, 0x2c, 0x3a];
// With bit 0x20 set, "[" is "{", and "]" is "}".
const isOpener = (unit: number): boolean => (unit | 0x20) === 0x7b;
const isCloser = (unit: number): boolean => (unit | 0x20) === 0x7d;

/** Whether a code unit is white space in JSON. */
export const isBlank = (unit: number): boolean =>
  unit === 32 || unit === 10 || unit === 13 || unit === 9;

/** For encodings in which the second byte of a character may look like a backslash: is this a first? */
function leadByteTest(name: string): ((byte: number) => boolean) | undefined {
  if (name === "shift_jis") return (byte) => byte > 0x80 && (byte < 0xa0 || byte >= 0xe0);
  return /^(big5|gb)/.test(name) ? (byte) => byte > 0x80 : undefined;
}

/**
 * Cuts a JSON document into the elements of one array, at its commas and brackets. It cuts the rest of
 * the document at the end of each scan, so that none of that is held. Of the rest it checks only that
 * strings and brackets close.
 */
export class ArrayMatcher implements Matcher {
  readonly pending = 0;
  /** The records that start in `[elementsStart, elementsEnd)` of the input are the elements. */
  elementsStart = Infinity;
  elementsEnd = Infinity;
  /** Where the scan is. It is after the array only if that has ended with its bracket. */
  phase: "before" | "inside" | "after" = "before";
  /** What is wrong with the document. No element follows it. */
  fault: ChunkwiseError | undefined;
  readonly #format: Format;
  readonly #path: PathFinder;
  readonly #isLeadByte: ((byte: number) => boolean) | undefined;
  /** Depth counts from the object that the path has reached, from the array, or from the outside. */
  readonly #nesting: Nesting = { depth: 0, inString: false, escapes: false };
  #inCharacter = false;
  /** Offsets in the input: of `bytes[0]` in the current scan, of the next scan, and of the last cut. */
  #base = 0;
  #offset: number;
  #lastCut: number;
  #matches: Matches = sharedMatchBuffer();
  #length = 0;

  constructor(format: Format, path: string[]) {
    this.#format = format;
    this.#path = new PathFinder(path, format.encoding.decode);
    this.#isLeadByte = leadByteTest(format.encoding.name);
    this.#offset = this.#lastCut = format.bom;
  }

  scan(bytes: Uint8Array, from: number, to: number, last: boolean): Matches {
    this.#base = this.#offset - from;
    this.#offset += to - from;
    this.#length = 0;
    for (let at = from; at < to && !this.fault;) {
      const inside = this.phase === "inside" && this.#format.encoding === utf8;
      at = (inside ? this.#scanWithKernel(bytes, at, to) : undefined) ??
        this.#scanPlainly(bytes, at, to);
    }
    const isWhole = this.phase === "after" && this.#nesting.depth === 0;
    if (last && !isWhole && !this.fault) this.#failAtEnd(to);
    if ((this.phase !== "inside" || this.fault) && this.#offset > this.#lastCut) this.#cut(to, to);
    return this.#matches.subarray(0, this.#length);
  }

  /** Like `#scanPlainly`, it gives the index reached: `to`, or one at which the phase has changed. */
  #scanWithKernel(bytes: Uint8Array, from: number, to: number): number | undefined {
    const found = findCommas(bytes, from, to, this.#nesting);
    if (!found) return undefined;
    const { commas, closedAt } = found;
    this.#matches.set(commas, this.#length);
    this.#length += commas.length;
    if (commas.length > 0) this.#lastCut = this.#base + commas.at(-1)!;
    return closedAt < 0 ? to : this.#closeArray(bytes[closedAt]!, closedAt);
  }

  #scanPlainly(bytes: Uint8Array, from: number, to: number): number {
    const { width, bigEndian } = this.#format;
    const nesting = this.#nesting;
    const phase = this.phase;
    const path = phase === "before" ? this.#path : undefined;
    const isLeadByte = this.#isLeadByte;
    for (let at = from; at < to; at += width) {
      let unit = width === 1 ? bytes[at]! : unitAt(bytes, at, width, bigEndian);
      if (isLeadByte) {
        const isSecond = this.#inCharacter && unit >= 0x30;
        this.#inCharacter = !isSecond && isLeadByte(unit);
        if (isSecond) unit = 0x80;
      }
      const isEscaped = nesting.escapes;
      nesting.escapes = unit === BACKSLASH && !isEscaped;
      const isQuote = unit === QUOTE && !isEscaped;
      if (nesting.inString) {
        if (nesting.depth === 0) path?.addToString(bytes, at, width);
        nesting.inString = !isQuote;
        continue;
      }
      if (isBlank(unit)) continue;
      if (path?.isAtValue) return this.#beginValue(unit, at);
      if (phase === "after" && nesting.depth === 0) {
        return this.#fail({
          why: "Other data follows the end of the document.",
          advice: READ_AS_LINES,
        }, at);
      }
      if (isQuote) {
        nesting.inString = true;
        if (nesting.depth === 0) path?.clearString();
      } else if (isOpener(unit)) {
        // An element that is too deep is a bad record, and is found when it is parsed.
        if (++nesting.depth > MOST_DEPTH && phase !== "inside") {
          return this.#fail(
            { why: `The document's nesting is deeper than ${MOST_DEPTH} levels.` },
            at,
          );
        }
      } else if (nesting.depth > 0) {
        if (isCloser(unit)) nesting.depth--;
      } else if (isCloser(unit)) {
        return path ? this.#fail(path.whyNotFound(), at) : this.#closeArray(unit, at);
      } else if (unit === COLON) path?.takeKey();
      else if (path) path.clearString();
      else if (unit === COMMA) this.#cut(at, at + width);
    }
    return to;
  }

  /** Takes the first character of the value that the path has led to so far. */
  #beginValue(unit: number, at: number): number {
    const path = this.#path;
    const next = at + this.#format.width;
    if (unit === 0x7b) path.enterObject();
    else if (unit === 0x5b && path.hasArrived) {
      this.phase = "inside";
      this.#cut(at, next);
      this.elementsStart = this.#lastCut;
    } else return this.#fail(path.whyNotArray(String.fromCharCode(unit)), at);
    return next;
  }

  #closeArray(unit: number, at: number): number {
    if (unit !== 0x5d) {
      return this.#fail({ why: 'A "}" closes nothing, so the next element cannot be found.' }, at);
    }
    this.#cut(at, at + this.#format.width);
    this.elementsEnd = this.#lastCut;
    this.phase = "after";
    Object.assign(this.#nesting, { depth: this.#path.found, inString: false, escapes: false });
    return at + this.#format.width;
  }

  #cut(start: number, end: number): void {
    this.#matches[this.#length++] = start;
    this.#matches[this.#length++] = end;
    this.#lastCut = this.#base + end;
  }

  #failAtEnd(at: number): void {
    const isEmpty = this.phase === "before" && this.#path.isAtValue && this.#path.found === 0;
    const where = this.phase === "inside" && this.#offset > this.#lastCut
      ? `, or a string or bracket after byte ${this.#lastCut} never closes`
      : "";
    this.#fail({ why: isEmpty ? "The input is empty." : `The document is cut short${where}.` }, at);
  }

  #fail({ why, advice }: Reason, at: number): number {
    const offset = this.#base + at;
    this.fault = new ChunkwiseError(
      "invalid_json",
      `Cannot read the JSON array at byte ${offset}. ${why}`,
      { offset, advice },
    );
    this.elementsEnd = Math.min(this.elementsEnd, this.#lastCut);
    return at;
  }
}
