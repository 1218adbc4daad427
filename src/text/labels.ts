import { badOption, describe } from "../base/checks.ts";
import type { Encoding } from "./encoding.ts";
import { legacyEncoding } from "./legacy.ts";
import { utf16OrUtf32 } from "./utf16_utf32.ts";
import { utf8 } from "./utf8.ts";

const made = new Map<string, Encoding>();

/** What Windows, Python, Java and iconv call some encodings, without hyphens and underscores. */
const ALIASES: [RegExp, string][] = [
  [/^(utf8(sig|bom|mb4)?|cp65001)$/, "utf-8"],
  [/^utf(16|32)([bl]e)?$/, "utf-$1$2"],
  [/^((cp|ms|windows)932|shiftjis)$/, "shift_jis"],
  [/^(cp|ms|windows)936$/, "gbk"],
  [/^((cp|ms|windows)949|uhc)$/, "euc-kr"],
  [/^(cp|ms|windows)950$/, "big5"],
  [/^(?:cp|ms|win|windows)(874|125\d)$/, "windows-$1"],
  [/^latin([1-6])$/, "latin$1"],
  [/^latin9$/, "iso-8859-15"],
  [/^iso(8859|2022)(\d\d?|jp|kr|cn)$/, "iso-$1-$2"],
  [/^(euc|koi8)(jp|kr|r|u)$/, "$1-$2"],
  [/^macroman$/, "macintosh"],
  [/^maccyrillic$/, "x-mac-cyrillic"],
];

function standardLabel(label: string): string {
  const squeezed = label.replace(/[-_ ]/g, "");
  const alias = ALIASES.find(([pattern]) => pattern.test(squeezed));
  return alias ? squeezed.replace(...alias) : label;
}

/**
 * The canonical name of a label, or a `RangeError`. "utf-16" and "utf-32" stay as they are, because
 * a BOM decides their byte order.
 */
export function encodingName(label: string): string {
  const name = standardLabel(label.trim().toLowerCase());
  if (/^(utf-(16|32)([bl]e)?|iso-8859-16|x-user-defined|iso-2022-(kr|cn))$/.test(name)) return name;
  try {
    return new TextDecoder(name).encoding;
  } catch {
    const text = `${describe(label)} is not known. Use a label such as "windows-1252".`;
    throw badOption(RangeError, "encoding", text);
  }
}

/** The encoding of a name that {@linkcode encodingName} gave. Little-endian unless it says "be". */
export function encodingFor(name: string): Encoding {
  if (name === "utf-8") return utf8;
  let encoding = made.get(name);
  if (!encoding) {
    const bigEndian = name.endsWith("be");
    encoding = name.startsWith("utf")
      ? utf16OrUtf32(name.includes("16") ? 2 : 4, bigEndian)
      : legacyEncoding(name);
    made.set(name, encoding);
  }
  return encoding;
}
