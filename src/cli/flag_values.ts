// The values of flags, from the text that was typed.
import { quote } from "./operand_names.ts";

/** Flags as they are typed, and whether each takes a value. */
export type FlagKinds = Record<string, "string" | "boolean">;

/** The flags that were given. One that takes no value has "". */
export type Flags = Map<string, string>;

const ESCAPES: Record<string, string> = { t: "\t", n: "\n", r: "\r", f: "\f", v: "\v", "\\": "\\" };

/** The error for a value that its flag cannot take. */
export function badValue(flag: string, expected: string, text: string): Error {
  return new Error(`${flag} must be ${expected}, not ${quote(text)}.`);
}

/** No input has more lines or bytes than this, so a larger number means the same. */
const capped = (value: number): number => Math.min(value, Number.MAX_SAFE_INTEGER);

/** A whole number. */
export function wholeNumber(flags: Flags, flag: string, least: number): number | undefined {
  const text = flags.get(flag);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least) return capped(Number(text));
  throw badValue(flag, `a whole number of at least ${least}`, text);
}

/** A number of bytes, perhaps with K, M or G. */
export function byteSize(flags: Flags, flag: string): number | undefined {
  const text = flags.get(flag);
  if (text === undefined) return undefined;
  const [, digits, unit = " "] = /^(\d+)(?:([KMG])(?:iB)?)?$/i.exec(text) ?? [];
  if (Number(digits) > 0) {
    return capped(Number(digits) * 1024 ** " KMG".indexOf(unit.toUpperCase()));
  }
  throw badValue(flag, "a size such as 4096, 64K, 100M or 2G", text);
}

/** The `-n` of head and tail, whose sign says from which end it counts. */
export function lineCount(flags: Flags): { sign: string; n: number } {
  const text = flags.get("-n") ?? "10";
  const match = /^([+-]?)(\d+)$/.exec(text);
  if (!match) throw badValue("-n", "a whole number", text);
  return { sign: match[1]!, n: capped(Number(match[2])) };
}

/** Text with backslash escapes. */
export function escapedText(flags: Flags, flag: string): string | undefined {
  return flags.get(flag)?.replace(
    /\\([0-7]{1,3}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|.?)/gsu,
    (all, code) => {
      if (ESCAPES[code]) return ESCAPES[code];
      const point = /^[0-7]/.test(code) ? parseInt(code, 8) : parseInt(code.slice(1), 16);
      // Elsewhere \xE9 is a byte. Here it could only be a character, whose bytes are others.
      if (point < 0x80 || (code[0] === "u" && point >= 0)) return String.fromCharCode(point);
      throw new Error(
        `${flag} has no escape ${all}. It has \\0, \\t, \\n, \\r, \\f, \\v, \\\\, \\xHH up to \\x7F, ` +
          "and \\uHHHH.",
      );
    },
  );
}
