// The colours of find, which are the default ones of GNU grep.
import type { Term } from "../../../mod.ts";
import { choice, type Flags } from "../flag_values.ts";
import { process, tty } from "../node.ts";
import { escapeText } from "./terms.ts";

/** Gives each piece of the output its colour. */
export interface Palette {
  name(text: string): string;
  number(line: number): string;
  mark(text: string): string;
  /** A line, with the places where these terms match. */
  matches(line: string, terms: Term[]): string;
}

const paint = (colour: string, text: string | number): string =>
  `\x1b[${colour}m\x1b[K${text}\x1b[m\x1b[K`;

/** The palette, unless the output is to have no colours. */
export function paletteFor(flags: Flags): Palette | undefined {
  const when = flags.get("--color")
    ? choice(flags, "--color", ["auto", "always", "never"])
    : "auto";
  const isWanted = when === "auto"
    ? tty.isatty(1) && !process.env.NO_COLOR && process.env.TERM !== "dumb"
    : when === "always";
  if (!isWanted) return undefined;

  const patterns = new Map<Term, RegExp>();
  function patternFor(term: Term): RegExp {
    if (!patterns.has(term)) {
      const source = typeof term === "string" ? escapeText(term) : term.source;
      patterns.set(term, new RegExp(source, flags.has("-i") ? "gisu" : "gsu"));
    }
    return patterns.get(term)!;
  }
  return {
    name: (text) => paint("35", text),
    number: (line) => paint("32", line),
    mark: (text) => paint("36", text),
    matches: (line, terms) => paintMatches(line, terms.map(patternFor)),
  };
}

/** The first match at or after `from` that is not empty. */
function nextMatch(pattern: RegExp, line: string, from: number): RegExpExecArray | undefined {
  pattern.lastIndex = from;
  for (const match of line.matchAll(pattern)) if (match[0]) return match;
}

/** Where matches overlap, the one that starts first is painted, and of those the longest. */
function paintMatches(line: string, patterns: RegExp[]): string {
  const upcoming = patterns.map((pattern) => nextMatch(pattern, line, 0));
  let text = "";
  for (let at = 0;;) {
    let best: RegExpExecArray | undefined;
    for (const [i, pattern] of patterns.entries()) {
      if (upcoming[i] && upcoming[i].index < at) upcoming[i] = nextMatch(pattern, line, at);
      const match = upcoming[i];
      if (match && (!best || (match.index - best.index || best[0].length - match[0].length) < 0)) {
        best = match;
      }
    }
    if (!best) return text + line.slice(at);
    text += line.slice(at, best.index) + paint("01;31", best[0]);
    at = best.index + best[0].length;
  }
}
