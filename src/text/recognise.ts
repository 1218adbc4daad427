// Text without a BOM is UTF-8, unless its NUL bytes show it to be UTF-16 or UTF-32. How many
// bytes are looked at depends only on those bytes, so the answer is the same however they arrive.
import { latin1, unitAt } from "../base/bytes.ts";
import { utf8 } from "./utf8.ts";

/** Byte order marks, as Latin-1. That of UTF-32LE begins with that of UTF-16LE, so it goes first. */
const BOMS = {
  "utf-8": "\xef\xbb\xbf",
  "utf-32le": "\xff\xfe\0\0",
  "utf-32be": "\0\0\xfe\xff",
  "utf-16le": "\xff\xfe",
  "utf-16be": "\xfe\xff",
};

/**
 * The BOM that `head` begins with, of the encodings whose names begin with `family`; `null` for none,
 * and `undefined` if that depends on bytes still to come, of which there are none if `ended`.
 */
export function findBom(
  head: Uint8Array,
  ended: boolean,
  family = "",
): { name: string; length: number } | null | undefined {
  const start = latin1(head.subarray(0, 4));
  for (const [name, bom] of Object.entries(BOMS)) {
    if (!name.startsWith(family)) continue;
    if (start.startsWith(bom)) return { name, length: bom.length };
    if (!ended && bom.startsWith(start)) return undefined;
  }
  return null;
}

/** The most bytes that recognition looks at. */
export const RECOGNITION_BYTES = 1024;

/** The encoding of text with two NULs in a row: UTF-16 has none, and UTF-32 many. */
function recogniseUtf32(head: Uint8Array, last: boolean, endChars: number[]): string | undefined {
  for (const name of ["utf-32le", "utf-32be"]) {
    let at = 0;
    for (; at + 4 <= head.length; at += 4) {
      const point = unitAt(head, at, 4, name === "utf-32be");
      if (endChars.includes(point)) return name;
      if (point === 0 || point >= 0x40000) break;
    }
    if (at + 4 <= head.length) continue;
    if (!last) return undefined;
    if (at === head.length && at > 4) return name;
  }
  return "utf-8";
}

/** Whether bytes are malformed as UTF-8, a character that is cut off at the end aside. */
function isMalformed(bytes: Uint8Array): boolean {
  return utf8.firstInvalid(bytes.subarray(0, utf8.wholeLength(bytes))) >= 0;
}

/** A control character that plain text has no use for. */
const isControl = (byte: number): boolean => byte < 9 || (byte > 13 && byte < 27);

/** Whether bytes are plain UTF-8, apart from their NULs. */
function isPlain(bytes: Uint8Array, endChars: number[]): boolean {
  return !isMalformed(bytes) && !bytes.some((b) => b > 0 && isControl(b) && !endChars.includes(b));
}

/** Whether bytes spell words or numbers in ASCII, as those of Chinese in UTF-16 hardly ever do. */
function isWords(bytes: Uint8Array): boolean {
  const text = latin1(bytes).replaceAll("\0", " ");
  return /[a-z]{2}|[A-Z]{2}|\d{2}/.test(text) &&
    !/[^\w\s.,:;!?=/()[\]"'-]|[a-z][A-Z]|[a-zA-Z]0/.test(text);
}

/** What the code units of one byte order say. */
interface Evidence {
  name: string;
  /** Units below U+0100, which have a NUL on the high side. */
  narrow: number;
  /** Units that end a record. */
  ends: number;
}

/**
 * In UTF-16, a quarter of Chinese characters look like two bytes of plain text. This many different
 * ones in a row are no chance, and mean UTF-8. An input that ends sooner is judged on fewer.
 */
const PLAIN_PAIRS = 12;
const FEW_PLAIN_PAIRS = 4;

/**
 * The encoding of text that has no BOM, or `undefined` if more bytes are needed to tell. `endChars`
 * are the characters that can end a record, and `ended` says that the input has no more bytes.
 */
export function recogniseEncoding(
  bytes: Uint8Array,
  ended: boolean,
  endChars: number[],
): string | undefined {
  const head = bytes.subarray(0, RECOGNITION_BYTES);
  const last = ended || bytes.length >= RECOGNITION_BYTES;
  if (!head.includes(0)) return last ? "utf-8" : undefined;
  const little = { name: "utf-16le", narrow: 0, ends: 0 };
  const big = { name: "utf-16be", narrow: 0, ends: 0 };
  const weight = (order: Evidence): number => order.narrow + order.ends;
  const likelier = (): Evidence => weight(big) > weight(little) ? big : little;
  /** Units of two printable bytes, neither of which the unit before has in the same place. */
  const pairs = new Set<number>();
  let mayBePlain = true;
  let units = 0;
  for (let at = 0; at + 2 <= head.length; at += 2) {
    const seen = head.subarray(0, at + 2);
    const first = head[at]!;
    const second = head[at + 1]!;
    if (first === 0 && second === 0) return recogniseUtf32(head, last, endChars);
    const order = first === 0 ? big : second === 0 ? little : undefined;
    const ends = endChars.includes(first * 256 + second) || endChars.includes(second * 256 + first);
    const isNew = first !== head[at - 2] && second !== head[at - 1];
    units++;
    if (order) order.narrow++;
    if (order && ends) order.ends++;
    if (first >= 32 && second >= 32 && isNew) pairs.add(first * 256 + second);
    const { name, narrow } = likelier();
    // A line end at the very front may also be the first half of one in UTF-32LE.
    if (at > 0 && order?.name === name && ends) {
      const isCrlf = first + second === 10 && unitAt(head, at - 2, 2, order === big) === 13;
      if (isCrlf || 2 * narrow > units || isMalformed(seen)) return name;
    }
    if (narrow > 0 && pairs.size >= PLAIN_PAIRS && (mayBePlain &&= isPlain(seen, endChars))) {
      return "utf-8";
    }
  }
  if (!last) return undefined;
  const order = likelier();
  const looksPlain = (pairs.size >= FEW_PLAIN_PAIRS || isWords(head)) && 2 * order.narrow <= units;
  return looksPlain && isPlain(head, endChars) || !isUtf16(head, order, endChars)
    ? "utf-8"
    : order.name;
}

/** Whether a whole sample is UTF-16, when none of its parts has settled that. */
function isUtf16(head: Uint8Array, { name, narrow, ends }: Evidence, endChars: number[]): boolean {
  const high = name === "utf-16le" ? 1 : 0;
  const units = head.length >> 1;
  // Units below U+2000 with the high byte of a neighbour, as in a word of Russian or Punjabi.
  let letters = 0;
  // Bytes that would end a record in UTF-8, but in UTF-16 are a part of some other character.
  let strays = head.length % 2 && endChars.includes(head.at(-1)!) ? 1 : 0;
  for (let at = 0; at < 2 * units; at += 2) {
    const unit = head.subarray(at, at + 2);
    const page = unit[high]!;
    if (unit.includes(0)) continue;
    if (page < 32 && (page === head[at + high - 2] || page === head[at + high + 2])) letters++;
    else if (unit.some((byte) => endChars.includes(byte))) strays++;
  }
  if (narrow <= strays) return ends > 0 && isMalformed(head);
  // Such letters count as text only if there are enough narrow units for spaces between words.
  const text = narrow + (16 * narrow > units ? letters : 0);
  return ends > 0 || 2 * text > units || (narrow > 1 && isMalformed(head));
}

/**
 * How many bytes of a live stream may be read as UTF-8 before {@linkcode recogniseEncoding} knows:
 * all up to the first NUL, provided that the first record is complete and looks like plain text.
 * `strict` says that malformed text would be an error anyway, so that waiting costs nothing.
 */
export function plainTextLength(head: Uint8Array, endChars: number[], strict: boolean): number {
  const nul = head.indexOf(0);
  const plain = head.subarray(0, nul < 0 ? head.length : nul);
  const end = plain.findIndex((byte) => endChars.includes(byte));
  if (end < 0) return 0;
  const record = plain.subarray(0, end);
  const malformed = isMalformed(plain.subarray(0, end + 1));
  if (malformed && strict) return 0;
  // In UTF-16LE, a NUL comes next. That byte is worth waiting for unless the record is plain.
  const odd = end === 0 || malformed || record.some(isControl);
  return odd && end % 2 === 0 && plain.length === end + 1 ? 0 : plain.length;
}

/**
 * The name of the ISO-2022 encoding whose escape to a two-byte set comes before any byte over 127.
 * Terminals have escapes too, but none with a dollar sign in that place.
 */
export function recogniseIso2022(head: Uint8Array): string | undefined {
  if (!head.includes(0x1b)) return undefined;
  // deno-lint-ignore no-control-regex
  const escape = /^[^\x80-\xff]*?\x1b\$(\(?[@BDOQ][!-~]{2}|\)[ACG])/.exec(latin1(head))?.[1];
  return escape && `iso-2022-${escape === ")C" ? "kr" : escape[0] === ")" ? "cn" : "jp"}`;
}

/**
 * Whether the first KiB of what would be read as UTF-8 is no text in any encoding: it is malformed
 * from the first line on, and has many different control characters. Compressed data has nearly all.
 */
export function isNoText(head: Uint8Array): boolean {
  const lineEnd = head.findIndex((byte, i) => i >= 16 && (byte === 10 || byte === 13));
  return isMalformed(head.subarray(0, lineEnd < 0 ? head.length : lineEnd + 1)) &&
    new Set(head.filter(isControl)).size >= 8;
}
