import { badOption, describe } from "../base/checks.ts";
import type { Encoding } from "./encoding.ts";
import { legacyEncoding } from "./legacy.ts";
import { utf16OrUtf32 } from "./utf16_utf32.ts";
import { utf8 } from "./utf8.ts";

const made = new Map<string, Encoding>();

/**
 * The canonical name of a label, or a `RangeError`. "utf-16" and "utf-32" stay as they are, because
 * a BOM decides their byte order.
 */
export function encodingName(label: string): string {
  const name = label.trim().toLowerCase();
  if (/^(utf-(16|32)([bl]e)?|iso-8859-16|x-user-defined)$/.test(name)) return name;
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
