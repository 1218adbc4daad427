// The values of flags, from the text that was typed.
import { quote } from "./operand_names.ts";

/**
 * Flags, and whether each takes a value. A key lists the names of one flag, and `-NUMBER` among them
 * stands for `-5` and the like. An `"optional"` value has to follow an equals sign.
 */
export type FlagKinds = Record<string, "string" | "boolean" | "optional">;

/** The flags that were given, by their first names and in their order. One without a value has "". */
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

/** Of flags that override each other, the one that was given last. */
export function lastOf(flags: Flags, ...rivals: string[]): string | undefined {
  return [...flags.keys()].filter((flag) => rivals.includes(flag)).at(-1);
}

/** One of a few words. */
export function choice<const T extends string>(
  flags: Flags,
  flag: string,
  words: T[],
): T | undefined {
  const text = flags.get(flag) as T | undefined;
  if (text === undefined || words.includes(text)) return text;
  throw badValue(flag, `${words.slice(0, -1).join(", ")} or ${words.at(-1)}`, text);
}

/** A number with a unit of the GNU tools, or else NaN: `K` and `KiB` are 1024, `KB` 1000, `b` 512. */
function withUnit(text: string): number {
  const [, digits, blocks, prefix = " ", ending] =
    /^(\d+)(?:(b)|([KMGTPEkmgtpe])([iI][bB]|B)?)?$/.exec(text) ?? [];
  const power = " KMGTPE".indexOf(prefix.toUpperCase());
  return capped(Number(digits) * (blocks ? 512 : (ending === "B" ? 1000 : 1024) ** power));
}

/** A number of bytes, perhaps with a unit. */
export function byteSize(flags: Flags, flag: string): number | undefined {
  const text = flags.get(flag);
  if (text === undefined) return undefined;
  if (withUnit(text) > 0) return withUnit(text);
  throw badValue(flag, "a size such as 4096, 64K, 100M or 2G", text);
}

/** How much head or tail prints. The sign says from which end it counts. */
export interface Amount {
  unit: "lines" | "bytes";
  sign: string;
  n: number;
}

/** The flags that head and tail share. */
export const AMOUNT_FLAGS: FlagKinds = {
  "-n --lines -NUMBER": "string",
  "-c --bytes": "string",
  "-q --quiet --silent": "boolean",
  "-v --verbose": "boolean",
};

/** The `-n` or `-c` of head and tail. */
export function amountOf(flags: Flags): Amount {
  const flag = lastOf(flags, "-n", "-c") ?? "-n";
  const text = flags.get(flag) ?? "10";
  const sign = /^[+-]?/.exec(text)![0];
  const n = withUnit(text.slice(sign.length));
  if (Number.isNaN(n)) throw badValue(flag, "a whole number, such as 5 or 64K", text);
  return { unit: flag === "-n" ? "lines" : "bytes", sign, n };
}

/** Whether head and tail print the name of each input. */
export function wantsHeadings(flags: Flags, operands: string[]): boolean {
  const flag = lastOf(flags, "-q", "-v");
  return flag ? flag === "-v" : operands.length > 1;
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
