import type { Encoding } from "./encoding.ts";
import { nativeUtf8 } from "./native_decoders.ts";

// A `fatal` decoder is three times as slow on some text, so callers look for U+FFFD afterwards.
const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });

/** The number of bytes in the character that this byte begins; 1 if it begins none. */
function sizeOf(lead: number): number {
  return lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

/** The number of bytes in the character at an index, or 0 if no valid one begins there. */
export function validSizeAt(bytes: Uint8Array, at: number): number {
  const lead = bytes[at]!;
  if (lead < 0x80) return 1;
  const size = sizeOf(lead);
  // The second byte rules out overlong forms, surrogates and what lies past U+10FFFF.
  let low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  let high = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  for (let i = 1; i < size; i++, low = 0x80, high = 0xbf) {
    const byte = bytes[at + i] ?? 0;
    if (byte < low || byte > high) return 0;
  }
  return size === 1 ? 0 : size;
}

function firstInvalid(bytes: Uint8Array): number {
  for (let at = 0, size; at < bytes.length; at += size) {
    if ((size = validSizeAt(bytes, at)) === 0) return at;
  }
  return -1;
}

function wholeLength(bytes: Uint8Array): number {
  let lead = bytes.length - 1;
  while (lead > 0 && lead > bytes.length - 4 && (bytes[lead]! & 0xc0) === 0x80) lead--;
  return lead >= 0 && lead + sizeOf(bytes[lead]!) > bytes.length ? lead : bytes.length;
}

/** UTF-8. */
export const utf8: Encoding = {
  name: "utf-8",
  width: 1,
  bigEndian: false,
  decode: (bytes) => nativeUtf8(bytes) ?? decoder.decode(bytes),
  firstInvalid,
  wholeLength,
  encode: (text) => new TextEncoder().encode(text),
};
