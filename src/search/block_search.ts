import type { Config } from "../blocks/config.ts";
import type { Format } from "../blocks/format.ts";
import type { Block } from "../scan/block.ts";
import { BlockLines, type DecodedLines } from "./block_lines.ts";
import { type NeedleFinder, needleFinderFor } from "./needle_finder.ts";
import type { Query } from "./terms.ts";

/** What a search finds in one block. */
export interface Findings {
  /** For each line that matches, the indexes of its queries, ascending. Other lines are holes. */
  matches: (number[] | undefined)[];
  /** The indexes of those lines, ascending. */
  lines: number[];
  /** How many lines come before the first that is malformed, and that one's error. */
  count: number;
  failure: DecodedLines["failure"];
}

/** A finder, and the query that each of its needles belongs to. */
interface NeedleGroup {
  find: NeedleFinder;
  owners: number[];
}

/**
 * Matches lines against queries. Needles (literal texts) are looked for in a whole block at once.
 * A pattern only ever sees one line, and only a line that holds one of its needles.
 */
export class BlockSearch {
  readonly #queries: Query[];
  readonly #prefixed: boolean;
  readonly #groups: NeedleGroup[] = [];
  /** The queries that have no needle. */
  readonly #withoutNeedles: number[] = [];

  constructor(queries: Query[], config: Config) {
    this.#queries = queries;
    this.#prefixed = config.disposition === "prefix";
    for (const foldsCase of [false, true]) {
      const needlesOf = (query: Query) => query.foldsCase === foldsCase ? query.needles : [];
      const owners = queries.flatMap((query, id) => needlesOf(query).map(() => id));
      const needles = queries.flatMap(needlesOf);
      if (needles.length > 0) {
        this.#groups.push({ find: needleFinderFor(needles, foldsCase), owners });
      }
    }
    queries.forEach(({ needles }, id) => needles.length === 0 && this.#withoutNeedles.push(id));
  }

  run(block: Block, format: Format): Findings {
    const text = new BlockLines(block, format, this.#prefixed);
    const matches: Findings["matches"] = [];
    const candidates: number[] = [];
    const add = (line: number, id: number): void => {
      if (matches.length === 0) matches.length = block.count;
      if (matches[line]?.push(id)) return;
      matches[line] = [id];
      candidates.push(line);
    };
    for (const { find, owners } of this.#groups) {
      find(text, (line, needle) => add(line, owners[needle]!));
    }
    for (const line of candidates) matches[line] = this.#confirm(matches[line]!, text, line);

    // Even with nothing to look for, malformed text is reported.
    if (this.#withoutNeedles.length > 0 || this.#groups.length === 0) {
      const { count } = text.decode().positions;
      for (let line = 0; line < count; line++) {
        const body = text.body(line);
        for (const id of this.#withoutNeedles) if (this.#test(id, body)) add(line, id);
      }
    }
    // A line whose candidates all failed may have been added a second time.
    const lines = ascending(candidates).filter((line) =>
      matches[line] &&= ascending(matches[line])
    );
    const { positions, failure } = text.decoded ?? { positions: text.positions };
    return { matches, lines, count: positions.count, failure };
  }

  /** Those of the queries that do match a line that holds their needles, if any. */
  #confirm(ids: number[], text: BlockLines, line: number): number[] | undefined {
    let body: string | undefined;
    const kept = ascending(ids).filter((id) =>
      !this.#queries[id]!.pattern || this.#test(id, body ??= text.body(line))
    );
    return kept.length > 0 ? kept : undefined;
  }

  #test(id: number, body: string): boolean {
    const { pattern } = this.#queries[id]!;
    if (!pattern) return true;
    pattern.lastIndex = 0;
    return pattern.test(body);
  }
}

/** The numbers in order, each once. Mostly they already are. */
function ascending(numbers: number[]): number[] {
  for (let i = 1; i < numbers.length; i++) {
    if (numbers[i - 1]! >= numbers[i]!) return [...new Set(numbers)].sort((a, b) => a - b);
  }
  return numbers;
}
