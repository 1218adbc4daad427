import { type Encoding, REPLACEMENT } from "./encoding.ts";
import { CORRECTIONS, legacyTable } from "./legacy_table.ts";
import { utf16OrUtf32 } from "./utf16_utf32.ts";

/**
 * For each multi-byte encoding, a pattern for text whose first byte cannot be the second byte of a
 * character. Only such text can be found by its bytes.
 */
const SAFE_STARTS: Record<string, RegExp> = {
  "big5": /^[^@-~]/,
  "euc-jp": /^/,
  "euc-kr": /^[^A-~]/,
  "gb18030": /^[^0-9@-~]/,
  "gbk": /^[^0-9@-~]/,
  "shift_jis": /^[^@-~]/,
};

/** How many bytes the character at `at` of a multi-byte encoding has, by its shape. */
function multiByteSize(name: string, bytes: Uint8Array, at: number): number {
  const within = (i: number, low: number, high: number): boolean =>
    at + i >= bytes.length || (bytes[at + i]! >= low && bytes[at + i]! <= high);
  if (!within(0, 0x81, 0xfe)) return 1;
  if (name === "shift_jis") return within(0, 0xa0, 0xdf) || within(0, 0xfd, 0xfe) ? 1 : 2;
  if (name === "euc-jp") {
    if (within(0, 0x8f, 0x8f) && within(1, 0xa1, 0xfe)) return 3;
    return within(0, 0x8e, 0x8f) || within(0, 0xa1, 0xfe) ? 2 : 1;
  }
  const isLong = name[0] === "g" && within(1, 48, 57) && within(2, 0x81, 0xfe) && within(3, 48, 57);
  return isLong ? 4 : 2;
}

/** A code page, or one of the multi-byte encodings of East Asia. */
export function legacyEncoding(name: string): Encoding {
  const table = legacyTable(name);
  const safeStart = SAFE_STARTS[name];
  const direct = safeStart || name in CORRECTIONS ? undefined : new TextDecoder(name);
  const utf16 = utf16OrUtf32(2, false);

  /** Visits each character until `visit` returns true, and tells where that one is, or -1. */
  function find(bytes: Uint8Array, visit: (char: string, cutOff: boolean) => unknown): number {
    for (let at = 0; at < bytes.length;) {
      let code = bytes[at]!;
      const size = safeStart && code > 0x80 ? multiByteSize(name, bytes, at) : 1;
      const cutOff = at + size > bytes.length;
      for (let i = 1; i < size; i++) code = code * 256 + bytes[at + i]!;
      const char = cutOff ? REPLACEMENT : table(code);
      if (visit(char, cutOff) === true) return at;
      // An ASCII byte after a bad lead byte is a character of its own.
      at += char === REPLACEMENT && size > 1 && size < 4 && (code & 0xff) < 0x80 && !cutOff
        ? size - 1
        : size;
    }
    return -1;
  }

  return {
    name,
    width: 1,
    bigEndian: false,
    decode(bytes) {
      // Without `stream`, Node 20 decodes windows-1252 as Latin-1.
      if (direct) return direct.decode(bytes, { stream: true });
      const units = new Uint16Array(bytes.length);
      let length = 0;
      find(bytes, (char) => {
        for (let i = 0; i < char.length; i++) units[length++] = char.charCodeAt(i);
      });
      return utf16.decode(new Uint8Array(units.buffer, 0, 2 * length));
    },
    firstInvalid: (bytes) => find(bytes, (char) => char === REPLACEMENT),
    wholeLength(bytes) {
      const at = safeStart ? find(bytes, (_, cutOff) => cutOff) : -1;
      return at < 0 ? bytes.length : at;
    },
    encode(text) {
      if (safeStart?.test(text) === false || text.includes(REPLACEMENT)) return undefined;
      const chars = Array.from({ length: safeStart ? 128 : 256 }, (_, code) => table(code));
      const codes = [...text].map((char) => chars.indexOf(char));
      return codes.includes(-1) ? undefined : Uint8Array.from(codes);
    },
  };
}
