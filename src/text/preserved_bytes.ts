// `invalid: "preserve"`: a byte that is not valid UTF-8 is kept in a string as the lone surrogate
// U+DC80 to U+DCFF, which no valid text has. Python's "surrogateescape" is the same.
import { concat } from "../base/bytes.ts";
import { utf8 } from "./utf8.ts";

const OFFSET = 0xdc00;

/** Decodes UTF-8, and preserves each byte that is not valid. */
export function decodePreserving(bytes: Uint8Array): string {
  let text = "";
  for (let at; (at = utf8.firstInvalid(bytes)) >= 0; bytes = bytes.subarray(at + 1)) {
    if (at > 0) text += utf8.decode(bytes.subarray(0, at));
    text += String.fromCharCode(OFFSET + bytes[at]!);
  }
  return text + utf8.decode(bytes);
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
  const encoder = new TextEncoder();
  if (isWellFormed(text)) return encoder.encode(text);
  return concat(
    text.split(/(\p{Cs})/u).map((part, i) => {
      if (i % 2 === 0) return encoder.encode(part);
      const unit = part.charCodeAt(0);
      return unit >> 7 === OFFSET + 0x80 >> 7
        ? Uint8Array.of(unit - OFFSET)
        : Uint8Array.of(0xed, 0x80 | unit >> 6 & 63, 0x80 | unit & 63);
    }),
  ) as Uint8Array<ArrayBuffer>;
}
