import { concat, EMPTY } from "../base/bytes.ts";
import type { Encoding } from "../text/encoding.ts";
import { isBlank } from "./array_matcher.ts";
import { MOST_DEPTH } from "./parse_record.ts";

/** How many characters of an element's top level are kept. */
const OUTLINE_LENGTH = 256;
/** A token of an outline that is a whole value. */
const VALUE = /^(?:[{"]|-?\d[\d.eE+-]*|true|false|null)$/;

/**
 * Tells whether a bad element has run on into the elements after it. It takes the element in pieces,
 * so that one which is too large need not be held. Well-formed JSON never hides anything.
 */
export class ElementCheck {
  /** The brackets that close the open levels. Past `MOST_DEPTH`, levels are only counted. */
  readonly #closers: string[] = [];
  #depth = 0;
  #inString = false;
  #escapes = false;
  /** The latest character that is not blank. An element begins as if after a comma. */
  #previous = ",";
  /** Of the latest string: the character before it, and its first one. Blanks do not count. */
  #beforeString = "";
  #firstInString = "";
  /** Whether that string reads like the place between two elements, as `},{` and `, 1, ` do. */
  #isLikeGap = false;
  /** Whether a bracket has closed one of the other kind, or a gap has been taken for a string. */
  #isMismatched = false;
  /** The top level, with `{` for each object or array and `"` for each string. */
  #outline = "";
  /** The start of a character that the latest bytes have cut off. */
  #cutOff = EMPTY;

  get hidesOthers(): boolean {
    const tokens: string[] = this.#outline.match(/[{"]|[^\s{",]+/g) ?? [];
    const values = tokens.filter((token) => VALUE.test(token)).length;
    // Other text among strings, as in `"say "hi" twice"`, is one value with stray quotes.
    const lacksComma = tokens.lastIndexOf("{") > 0 ||
      (values > 1 && (tokens[0] === "{" || values === tokens.length));
    return this.#isMismatched || lacksComma;
  }

  addBytes(next: Uint8Array, encoding: Encoding): void {
    const bytes = concat([this.#cutOff, next]);
    const length = encoding.wholeLength(bytes);
    this.#cutOff = bytes.slice(length);
    this.add(encoding.decode(bytes.subarray(0, length)));
  }

  add(text: string): this {
    for (let at = 0; at < text.length && !this.#isMismatched; at++) {
      const char = text[at]!;
      const isQuote = char === '"' && !this.#escapes;
      this.#escapes = char === "\\" && !this.#escapes;
      if (isBlank(text.charCodeAt(at))) {
        if (!this.#inString && this.#outline && !this.#outline.endsWith(" ")) {
          this.#addToOutline(" ");
        }
        continue;
      }
      if (this.#inString) this.#takeInString(char, isQuote);
      else this.#takeOutsideString(char, isQuote);
      this.#previous = char;
    }
    return this;
  }

  #takeInString(char: string, isQuote: boolean): void {
    this.#firstInString ||= char;
    this.#inString = !isQuote;
    this.#isLikeGap ||= isQuote
      ? this.#firstInString === "," && this.#previous === ","
      : char === "," && "]}".includes(this.#previous);
  }

  #takeOutsideString(char: string, isQuote: boolean): void {
    if (this.#isLikeGap) {
      // A real string may have such text too, but stands between the punctuation of JSON.
      this.#isMismatched = !",:[{".includes(this.#beforeString) || !",:]}".includes(char);
      this.#isLikeGap = false;
    }
    if (char === "]" || char === "}") {
      // At the top level, this is the end of the array.
      if (this.#depth === 0) return;
      if (--this.#depth < MOST_DEPTH && this.#closers.pop() !== char) this.#isMismatched = true;
    } else if (char === "[" || char === "{") {
      this.#addToOutline("{");
      if (this.#depth++ < MOST_DEPTH) this.#closers.push(char === "[" ? "]" : "}");
    } else {
      this.#addToOutline(char);
      if (!isQuote) return;
      this.#inString = true;
      this.#beforeString = this.#previous;
      this.#firstInString = "";
    }
  }

  #addToOutline(char: string): void {
    if (this.#depth === 0 && this.#outline.length < OUTLINE_LENGTH) this.#outline += char;
  }
}
