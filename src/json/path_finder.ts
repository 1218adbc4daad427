import { describe } from "../base/checks.ts";
import type { Advice } from "../base/chunkwise_error.ts";
import type { Fault } from "../values/bad_records.ts";

/** The most keys that an error lists, and the most bytes of one that are kept for that. */
const MOST_KEYS = 50;
const KEY_BYTES = 1024;

/**
 * Follows the keys of a path through the front of a JSON document. It is shown only what lies directly
 * in the object that it has reached: the strings, and the other characters but blanks.
 */
export class PathFinder {
  /** How many keys of the path have been found. */
  found = 0;
  /** Whether the next character begins the value that those lead to. */
  isAtValue = true;
  readonly #path: string[];
  readonly #decode: (bytes: Uint8Array) => string;
  readonly #keyBytes: number;
  #keys: string[] = [];
  #hasBareKey = false;
  /** The bytes of the latest string. */
  #string: number[] = [];

  constructor(path: string[], decode: (bytes: Uint8Array) => string) {
    this.#path = path;
    this.#decode = decode;
    // A character takes 24 bytes as an escape in UTF-32.
    this.#keyBytes = path.reduce((most, key) => Math.max(most, 24 * key.length + 4), KEY_BYTES);
  }

  /** Whether the whole path has been found. */
  get hasArrived(): boolean {
    return this.found === this.#path.length;
  }

  /** Begins the object that the keys so far lead to. */
  enterObject(): void {
    this.isAtValue = false;
    this.#keys = [];
    this.#hasBareKey = false;
  }

  /** Forgets the latest string: a new one begins, or it can no longer be a key. */
  clearString(): void {
    this.#string = [];
  }

  addToString(bytes: Uint8Array, at: number, width: number): void {
    if (this.#string.length < this.#keyBytes) {
      for (let i = 0; i < width; i++) this.#string.push(bytes[at + i]!);
    }
  }

  /** Takes the latest string, with its closing quote, as a key: a colon has followed it. */
  takeKey(): void {
    const text = this.#decode(Uint8Array.from(this.#string));
    this.clearString();
    let key: string;
    try {
      key = JSON.parse(`"${text}`);
    } catch {
      // It is too long for the path, or malformed. With no quotes, it has no text here.
      if (text === "") this.#hasBareKey = true;
      else if (this.#keys.length <= MOST_KEYS) this.#keys.push(text);
      return;
    }
    if (this.#keys.length <= MOST_KEYS) this.#keys.push(key);
    if (key !== this.#path[this.found]) return;
    this.found++;
    this.isAtValue = true;
  }

  /** Why there is no array, when the value that has been reached begins with this character. */
  whyNotArray(char: string): Reason {
    const kind = char === "["
      ? "an array, where the path needs an object"
      : char === '"'
      ? "a string"
      : /[-\dtfn]/.test(char)
      ? "a number, a boolean or null"
      : `not JSON: it begins with ${describe(char)}`;
    return {
      why: `${this.#subject} is ${kind}.`,
      advice: this.found === 0 ? READ_AS_LINES : undefined,
    };
  }

  /** Why there is no array, at the end of the object that has been reached. */
  whyNotFound(): Reason {
    if (this.#hasBareKey) {
      return { why: `${this.#subject} is not JSON: it has a key with no double quotes.` };
    }
    const keys = this.#keys.slice(0, MOST_KEYS).map((key) => JSON.stringify(key.slice(0, 100)))
      .join(", ");
    const has = keys
      ? `the keys ${keys}${this.#keys.length > MOST_KEYS ? " and more" : ""}`
      : "no keys";
    const what = this.hasArrived
      ? "is an object, not an array"
      : `has no key ${JSON.stringify(this.#path[this.found])}`;
    const text = "`path` must lead through those to the array.";
    const advice = this.found === 0
      ? { text: `${text} ${READ_AS_LINES.text}`, options: { path: [], ...READ_AS_LINES.options } }
      : { text, options: { path: [] } };
    return { why: `${this.#subject} ${what}. It has ${has}.`, advice };
  }

  get #subject(): string {
    return this.found === 0
      ? "The document"
      : `The value at ${JSON.stringify(this.#path.slice(0, this.found))}`;
  }
}

/** Why a document cannot be read, and what may help. */
export type Reason = Pick<Fault, "why" | "advice">;

/** For input that may not be one document. */
export const READ_AS_LINES: Advice = {
  text: "If the input has a value on each line, use readJsonLines.",
  options: { reader: ["readJsonLines"] },
};
