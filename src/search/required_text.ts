/** One piece of a pattern's source: an escape, a character class, a quantifier or a character. */
const TOKEN = /\\[^]|\[(?:\\[^]|[^\]\\])*\]|\{\d+,?\d*\}|[^]/g;
/** Escapes that go on past their second character. */
const LONG_ESCAPE = /^\\[\dckpPux]/;
/** A character that stands for itself. Half of a surrogate pair is not a character. */
const LITERAL = /^(?:\\[!-/:-@[-`{-~]|[^\\^$.*+?()[\]{}|\ud800-\udfff])$/;

/**
 * Texts of which every match of a pattern holds at least one; none if that is not certain. It takes
 * the longest run of plain characters from each alternative, and does not look into groups.
 */
export function requiredText(pattern: RegExp): string[] {
  const { source, flags } = pattern;
  // With `v`, classes nest.
  if (flags.includes("v") && source.includes("[")) return [];
  // Without `u`, `i` follows other rules than the search for needles does, except in ASCII.
  const asciiOnly = flags.includes("i") && !/[uv]/.test(flags);
  const texts: string[] = [];
  let longest = "";
  let run = "";
  let depth = 0;
  let afterLongEscape = false;
  for (const token of [...source.match(TOKEN)!, "|"]) {
    if (token === "(") depth++;
    if (token === ")") depth--;
    // Where such an escape ends is not worked out, so the rest of its alternative is not used.
    if (depth === 0 && LONG_ESCAPE.test(token)) afterLongEscape = true;
    if (depth === 0 && !afterLongEscape && LITERAL.test(token) && !(asciiOnly && token > "\x7f")) {
      run += token.at(-1);
      continue;
    }
    if (/^[*?{]/.test(token)) run = run.slice(0, -1);
    if (run.length > longest.length) longest = run;
    run = "";
    if (token !== "|" || depth > 0) continue;
    if (longest === "") return [];
    texts.push(longest);
    longest = "";
    afterLongEscape = false;
  }
  return texts;
}
