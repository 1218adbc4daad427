// Edits valid JSON as text. Going through values would round long numbers, and reorder some keys.

const [QUOTE, COMMA, BACKSLASH, OPEN_BRACE, CLOSE_BRACE] = [0x22, 0x2c, 0x5c, 0x7b, 0x7d];

/** The index of the quote that closes the string which opens at `start`. */
function closingQuote(json: string, start: number): number {
  for (let at = start;;) {
    at = json.indexOf('"', at + 1);
    let backslashes = 0;
    while (json.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
}

/** JSON without the blanks between its tokens. */
export function compact(json: string): string {
  let text = "";
  // Pieces are joined many at a time, since a string grown by `+=` keeps a node for each.
  const pieces: string[] = [];
  let from = 0;
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) at = closingQuote(json, at);
    else if (code <= 0x20) {
      if (at > from) pieces.push(json.slice(from, at));
      if (pieces.length === 1024) text += pieces.splice(0).join("");
      from = at + 1;
    }
  }
  return text + pieces.join("") + json.slice(from);
}

/** The index of the comma or brace after the value of a member, which starts at `at`. */
function valueEnd(json: string, at: number): number {
  for (let depth = 0;; at++) {
    const code = json.charCodeAt(at);
    // A square bracket differs from a brace in this bit only.
    const bracket = code | 0x20;
    if (code === QUOTE) at = closingQuote(json, at);
    else if (bracket === OPEN_BRACE) depth++;
    else if (bracket === CLOSE_BRACE ? depth-- === 0 : code === COMMA && depth === 0) return at;
  }
}

/** Keeps some members of objects, in the order of their names. Other values stay whole. */
export class MemberPicker {
  /** The names that no object has had so far. */
  readonly unseen: Set<string>;
  readonly #places: Map<string, number>;

  /** No name occurs twice. */
  constructor(names: string[]) {
    this.unseen = new Set(names);
    this.#places = new Map(names.map((name, i) => [name, i]));
  }

  /** `json` is compact. Of members with the same name, the last one counts, as in `JSON.parse`. */
  pick(json: string): string {
    if (json.charCodeAt(0) !== OPEN_BRACE) return json;
    const members: string[] = [];
    for (let at = 1; json.charCodeAt(at) === QUOTE;) {
      const keyEnd = closingQuote(json, at);
      const end = valueEnd(json, keyEnd + 2);
      const key = json.slice(at + 1, keyEnd);
      const name: string = key.includes("\\") ? JSON.parse(`"${key}"`) : key;
      const place = this.#places.get(name);
      if (place !== undefined) {
        members[place] = json.slice(at, end);
        this.unseen.delete(name);
      }
      at = end + 1;
    }
    return `{${members.filter(Boolean).join(",")}}`;
  }
}
