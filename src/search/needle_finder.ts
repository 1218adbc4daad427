import { Automaton, type Report } from "./aho_corasick.ts";
import type { BlockLines } from "./block_lines.ts";
import { type ByteCheck, byteCheckFor } from "./byte_check.ts";
import { ByteNeedle } from "./byte_needle.ts";

/**
 * Finds needles, none of them empty, in the lines of a block. It either decodes the block, or has
 * made sure that all of it can be decoded.
 */
export type Finder = (lines: BlockLines, report: Report) => void;

/** Up to this many needles, a quick pass for each beats one slow pass for all. */
const FEW = 12;
/** A plain search takes time in proportion to the needle's length on repetitive input. */
const LONGEST = 256;

/** Gives the next index of a needle in a text, or -1. */
type IndexOf = (text: string, from: number) => number;

function indexOfFor(needle: string, fold: boolean): IndexOf {
  if (!fold) return (text, from) => text.indexOf(needle, from);
  // Folding by the engine keeps indexes in place, which `toLowerCase` does not: "İ" grows.
  const pattern = new RegExp(needle.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "giu");
  return (text, from) => {
    pattern.lastIndex = from;
    return pattern.test(text) ? pattern.lastIndex - needle.length : -1;
  };
}

function findInText(
  lines: BlockLines,
  indexOf: IndexOf,
  length: number,
  found: (line: number) => void,
): void {
  const { text, bodies } = lines.decode();
  for (let line = 0; line < bodies.count;) {
    const at = indexOf(text, bodies.start(line));
    if (at < 0) return;
    line = bodies.reaching(at + length, line);
    if (line < bodies.count && at >= bodies.start(line)) found(line++);
  }
}

/** The finder that suits these needles. */
export function finderFor(needles: string[], fold: boolean): Finder {
  if (
    needles.length > FEW || needles.some((text) => text.length > LONGEST || /\p{Cs}/u.test(text))
  ) {
    const automaton = new Automaton(needles, fold);
    return (lines, report) => automaton.find(lines.decode(), report);
  }
  const inText = needles.map((needle) => indexOfFor(needle, fold));
  let check: ByteCheck | undefined;
  let inBytes: (ByteNeedle | undefined)[] | undefined;
  return (lines, report) => {
    const { format } = lines;
    check ??= byteCheckFor(format, fold && needles.some((needle) => /[ks]/i.test(needle)));
    inBytes ??= needles.map((needle) => ByteNeedle.for(needle, fold, format.encoding));
    const asBytes = check(lines.bytes);
    inBytes.forEach((bytes, needle) => {
      const found = (line: number): void => report(line, needle);
      if (asBytes && bytes) bytes.find(lines, found);
      else findInText(lines, inText[needle]!, needles[needle]!.length, found);
    });
  };
}
