import { wrongType } from "../base/checks.ts";
import { requiredText } from "./required_text.ts";

/** What to search for: literal text, or a pattern that is tested against each line alone. */
export type Term = string | RegExp;

/** A term, taken apart for searching. */
export interface Query<T extends Term = Term> {
  /** The term as the caller gave it. */
  term: T;
  /** Literal texts, of which every matching line holds one. With none, any line may match. */
  needles: string[];
  /** Whether the needles are compared with Unicode case folding. */
  foldsCase: boolean;
  /** For a `RegExp` term: what a line that holds a needle is then tested with. */
  pattern: RegExp | undefined;
}

/** Escapes that are valid with and without the `u` flag, and mean something else with it. */
const CHANGED_BY_U = /\\(p\{|u\{|ud[89a-f])/i;

/** Like `instanceof RegExp`, but also for one from another realm. */
function isRegExp(value: unknown): value is RegExp {
  return Object.prototype.toString.call(value) === "[object RegExp]";
}

/** A copy of the caller's pattern, because a search moves `lastIndex`. */
function copyOf({ source, flags }: RegExp, ignoreCase: boolean): RegExp {
  if (!ignoreCase) return new RegExp(source, flags);
  const caseless = flags.replace("i", "") + "i";
  try {
    // Only a Unicode pattern folds case as string terms do.
    if (!/[uv]/.test(flags) && !CHANGED_BY_U.test(source)) {
      return new RegExp(source, caseless + "u");
    }
  } catch {
    // The pattern is not valid with the `u` flag, which has a stricter syntax.
  }
  return new RegExp(source, caseless);
}

/** Checks one term or an array of them. */
export function queriesFor<T extends Term>(
  terms: T | readonly T[],
  ignoreCase: boolean,
): Query<T>[] {
  return Array.from(Array.isArray(terms) ? terms : [terms], (term: T) => {
    if (term === "") return { term, needles: [], foldsCase: false, pattern: undefined };
    if (typeof term === "string") {
      return { term, needles: [term], foldsCase: ignoreCase, pattern: undefined };
    }
    if (!isRegExp(term)) throw wrongType("terms", "a string, a RegExp or an array of them", term);
    const pattern = copyOf(term, ignoreCase);
    return { term, needles: requiredText(pattern), foldsCase: pattern.ignoreCase, pattern };
  });
}
