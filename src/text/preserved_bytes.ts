// `invalid: "preserve"`: a byte that is not valid UTF-8 is kept in a string as the lone surrogate
// U+DC80 to U+DCFF, which no valid text has. Python's "surrogateescape" is the same.
import { validSizeAt } from "./utf8.ts";

const OFFSET = 0xdc00;

/** How many code units are made into a string at a time, as arguments of one call. */
const MOST_ARGUMENTS = 8192;

/** Decodes UTF-8, and preserves each byte that is not valid. A native decoder could not tell where. */
export function decodePreserving(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length;) {
    const units: number[] = [];
    while (at < bytes.length && units.length < MOST_ARGUMENTS) {
      const size = validSizeAt(bytes, at);
      let point = bytes[at++]!;
      if (size === 0) point += OFFSET;
      else if (size > 1) point &= 0x7f >> size;
      for (let i = 1; i < size; i++) point = point << 6 | bytes[at++]! & 63;
      // `fromCodePoint` is several times as slow.
      if (point > 0xffff) units.push(0xd7c0 + (point >> 10), 0xdc00 | point & 0x3ff);
      else units.push(point);
    }
    text += String.fromCharCode.apply(null, units);
  }
  return text;
}

/** Whether a text has no lone surrogate. */
export function isWellFormed(text: string): boolean {
  return (text as { isWellFormed?(): boolean }).isWellFormed?.() ?? !/\p{Cs}/u.test(text);
}

/**
 * The reverse of {@linkcode decodePreserving}. Any other lone surrogate gets the three bytes of its code
 * point, which are not valid UTF-8 but sort in their place.
 */
export function encodePreserving(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new TextEncoder().encode(text);
  if (isWellFormed(text)) return bytes;
  // Each lone surrogate has become the three bytes of U+FFFD. They are replaced, and the rest moves up.
  let length = 0;
  for (let i = 0, from = 0; i < text.length; i++) {
    const point = text.codePointAt(i)!;
    const end = from + (point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4);
    if (point > 0xffff) i++;
    if (point < 0xd800 || point > 0xdfff) { while (from < end) bytes[length++] = bytes[from++]!; }
    else if (point >> 7 === OFFSET + 0x80 >> 7) bytes[length++] = point - OFFSET;
    else bytes.set([0xed, 0x80 | point >> 6 & 63, 0x80 | point & 63], (length += 3) - 3);
    from = end;
  }
  return bytes.subarray(0, length);
}
