import { CsvMatcher } from "./csv_matcher.ts";
import { LineMatcher } from "./line_matcher.ts";
import type { Matcher, Syntax } from "./matcher.ts";
import { PatternMatcher } from "./pattern_matcher.ts";

/** The matcher for a syntax. With CSV, the first record starts after `lead` bytes. */
export function createMatcher(syntax: Syntax, lead = 0): Matcher {
  const { delimiter, width, csv } = syntax;
  const matcher = delimiter ? new PatternMatcher(delimiter, width) : new LineMatcher(syntax);
  return csv ? new CsvMatcher(matcher, csv, width, lead) : matcher;
}
