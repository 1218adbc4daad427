// From the arguments of find to the terms of `findLines`.
import { readLines, type Term } from "../../../mod.ts";
import { isWellFormed } from "../../text/preserved_bytes.ts";
import { type Arguments, valuesOf } from "../arguments.ts";
import type { CommonFlags } from "../common_flags.ts";
import type { Flags } from "../flag_values.ts";
import type { Session } from "../session.ts";

const WORD_CHARACTER = String.raw`[\p{Alphabetic}\p{Nd}_]`;

/** The terms as they were typed or stand in files, and the operands that are left as inputs. */
export async function gatherTerms(
  given: Arguments,
  common: CommonFlags,
  session: Session,
): Promise<{ texts: string[]; inputs: string[] }> {
  const { flags, operands } = given;
  const { delimiter, csv } = common.options;
  // As in grep, a newline separates terms, unless a record can hold one.
  const split = (text: string): string[] => delimiter === "\n" && !csv ? text.split("\n") : [text];
  if (!flags.has("-e") && !flags.has("-f")) {
    if (operands.length === 0) throw new Error("find needs a TERM to look for.");
    return { texts: split(operands[0]!), inputs: operands.slice(1) };
  }
  const texts = valuesOf(given, "-e").flatMap(split);
  if (flags.has("-f")) {
    // --encoding and --delimiter describe the inputs, and not the list of terms.
    const options = { delimiter: "\n", invalid: "preserve" } as const;
    const lists = session.readOperands(
      valuesOf(given, "-f"),
      { ...common, options, notesCr: false },
      (source) => readLines(source.input, options).batches(),
    );
    for await (const lines of lists) for (const line of lines) texts.push(line);
    if (common.options.invalid !== "preserve" && !texts.every(isWellFormed)) {
      throw new Error(
        "A term from -f is not valid UTF-8, so it cannot match under --encoding or --invalid. " +
          "Convert the list to UTF-8, or leave out that flag to search for its bytes.",
      );
    }
  }
  return { texts, inputs: operands };
}

/** The source of a pattern that matches just this text. */
export const escapeText = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");

/** The source of a pattern of `-E`, checked. */
function patternSource(text: string): string {
  // grep lets a backslash stand before any punctuation, and the u flag does not.
  const source = text.replace(
    /\\(.)/gs,
    (all, char) => char === "-" ? "\\x2d" : /[ !"#%&,:;=@_~]/.test(char) ? char : all,
  );
  try {
    new RegExp(source, "su");
    return source;
  } catch (error) {
    const why = (error as Error).message.replace(/^.*: /s, "");
    const advice = /\[:\w+:\]|\\[<>]/.test(text)
      ? "It has \\d, \\s, \\p{L} and \\b in place of [[:digit:]], \\< and the like."
      : "Put a backslash before a bracket or brace that is text, or leave out -E.";
    throw new Error(`"${text}" is not a JavaScript pattern: ${why}. ${advice}`);
  }
}

/** The terms to search for, under `-E`, `-w` and `-x`. Plain text stays a string, which is faster. */
export function termsFor(texts: string[], flags: Flags): Term[] {
  const isPattern = flags.has("-E");
  if (isPattern && flags.has("-F")) throw new Error("Give -E or -F, not both.");
  const [before, after] = flags.has("-x")
    ? ["^", "$"]
    : flags.has("-w")
    ? [`(?<!${WORD_CHARACTER})`, `(?!${WORD_CHARACTER})`]
    : ["", ""];
  return texts.map((text) => {
    if (!isPattern && !before && isWellFormed(text)) return text;
    const source = isPattern ? patternSource(text) : escapeText(text);
    // The library skips ahead to the plain text of a pattern, but does not look for it in a group.
    const needsGroup = isPattern && before && source.includes("|");
    return new RegExp(before + (needsGroup ? `(?:${source})` : source) + after, "su");
  });
}
