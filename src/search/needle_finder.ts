import { AhoCorasick, type OnNeedle } from "./aho_corasick.ts";
import type { BlockLines } from "./block_lines.ts";
import { type ByteCheck, byteCheckFor, ByteNeedle } from "./byte_search.ts";

/**
 * Finds needles, none of them empty, in the lines of a block, and tells how many lines it got
 * through. It either decodes the block, or has made sure that all of it can be decoded.
 */
export type NeedleFinder = (lines: BlockLines, report: OnNeedle) => number;

/** Up to this many needles, a quick pass for each beats one slow pass for all. */
const MOST_SEPARATE_NEEDLES = 12;
/** Past this length, a needle could make `indexOf` slow on repetitive input. */
const LONGEST_SEPARATE_NEEDLE = 256;

/** Gives the next index of a needle in a text, or -1. */
type IndexOf = (text: string, from: number) => number;

function indexOfFor(needle: string, foldsCase: boolean): IndexOf {
  if (!foldsCase) return (text, from) => text.indexOf(needle, from);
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
  const { text, positions } = lines.decode();
  for (let line = 0; line < positions.count;) {
    const at = indexOf(text, positions.start(line));
    if (at < 0) return;
    line = positions.firstReaching(at + length, line);
    if (line < positions.count && at >= positions.start(line)) found(line++);
  }
}

/** The finder that suits these needles. */
export function needleFinderFor(needles: string[], foldsCase: boolean): NeedleFinder {
  const isAwkward = (text: string) => text.length > LONGEST_SEPARATE_NEEDLE || /\p{Cs}/u.test(text);
  if (needles.length > MOST_SEPARATE_NEEDLES || needles.some(isAwkward)) {
    const automaton = new AhoCorasick(needles, foldsCase);
    return (lines, report) => automaton.find(lines.decode(), report);
  }
  const inText = needles.map((needle) => indexOfFor(needle, foldsCase));
  let check: ByteCheck | undefined;
  let inBytes: (ByteNeedle | undefined)[] | undefined;
  return (lines, report) => {
    const { format } = lines;
    check ??= byteCheckFor(format, foldsCase && needles.some((needle) => /[ks]/i.test(needle)));
    inBytes ??= needles.map((needle) => ByteNeedle.for(needle, foldsCase, format.encoding));
    const asBytes = check(lines.bytes);
    inBytes.forEach((bytes, needle) => {
      const found = (line: number): void => report(line, needle);
      if (asBytes && bytes) bytes.find(lines, found);
      else findInText(lines, inText[needle]!, needles[needle]!.length, found);
    });
    return lines.block.count;
  };
}
