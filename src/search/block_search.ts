import type { Config } from "../blocks/config.ts";
import type { Format } from "../blocks/format.ts";
import { type Block, sliceBlock } from "../scan/block.ts";
import { MOST_FINDS } from "./aho_corasick.ts";
import { BlockLines } from "./block_lines.ts";
import { type NeedleFinder, needleFinderFor } from "./needle_finder.ts";
import type { Query } from "./terms.ts";

/** What a search finds in a block, or in a part of one. */
export interface Findings {
  /** The lines that were searched. All of them are well-formed. */
  block: Block;
  /** For each line that matches, the indexes of its queries, ascending. Other lines are holes. */
  matches: (number[] | undefined)[];
  /** The indexes of those lines, ascending. */
  lines: number[];
}

/** A finder, and the index in `#owners` of its first needle. */
interface NeedleGroup {
  find: NeedleFinder;
  first: number;
}

/**
 * Matches lines against queries. Needles (literal texts) are looked for in a whole block at once,
 * and each only once, however many queries share it. A pattern only ever sees one line, and only a
 * line that holds one of its needles.
 */
export class BlockSearch {
  readonly #queries: Query[];
  readonly #prefixed: boolean;
  readonly #groups: NeedleGroup[] = [];
  /** For each needle, the queries that have it, ascending. */
  readonly #owners: number[][] = [];
  /** The queries that have no needle. */
  readonly #withoutNeedles: number[] = [];
  /** For each query, the line against which it was last tested, counted over all blocks. */
  readonly #testedIn: Float64Array;
  #lineSerial = 0;
  /** Whether there is one needle, and every line that holds it matches. */
  readonly #isOneText: boolean;

  constructor(queries: Query[], config: Config) {
    this.#queries = queries;
    this.#prefixed = config.disposition === "prefix";
    this.#testedIn = new Float64Array(queries.length);
    for (const foldsCase of [false, true]) {
      const owners = new Map<string, number[]>();
      queries.forEach((query, id) => {
        if (query.foldsCase !== foldsCase) return;
        for (const needle of query.needles) {
          owners.get(needle)?.push(id) ?? owners.set(needle, [id]);
        }
      });
      if (owners.size === 0) continue;
      const find = needleFinderFor([...owners.keys()], foldsCase);
      this.#groups.push({ find, first: this.#owners.length });
      for (const ids of owners.values()) this.#owners.push(ids);
    }
    queries.forEach(({ needles }, id) => needles.length === 0 && this.#withoutNeedles.push(id));
    this.#isOneText = this.#owners.length === 1 && queries.length === 1 && !queries[0]!.pattern;
  }

  /**
   * Searches a block: mostly in one go, and in parts where many queries match many lines. It throws
   * the error of a malformed line after the findings before it.
   */
  *run(block: Block, format: Format): Generator<Findings> {
    for (let from = 0; from < block.count;) {
      const text = new BlockLines(sliceBlock(block, from, block.count), format, this.#prefixed);
      const { matches, lines, count } = this.#isOneText
        ? this.#searchForText(text)
        : this.#searchFront(text);
      if (count > 0) yield { block: sliceBlock(text.block, 0, count), matches, lines };
      const { decoded } = text;
      if (decoded?.failure && count === decoded.positions.count) throw decoded.failure.error;
      from += count;
    }
  }

  /** What `#searchFront` would give for one literal term, which needs none of its lists. */
  #searchForText(text: BlockLines): Omit<Findings, "block"> & { count: number } {
    const lines: number[] = [];
    const searched = this.#groups[0]!.find(text, (line) => void lines.push(line));
    const count = Math.min(searched, text.decoded?.positions.count ?? searched);
    const matches: Findings["matches"] = new Array(lines.length > 0 ? count : 0);
    for (const line of lines) matches[line] = this.#owners[0];
    return { matches, lines, count };
  }

  /** Searches the first `count` lines: up to a malformed one, or until it has found enough. */
  #searchFront(text: BlockLines): Omit<Findings, "block"> & { count: number } {
    let { count } = text.block;
    const needlesIn: (number[] | undefined)[] = [];
    const candidates: number[] = [];
    for (const { find, first } of this.#groups) {
      const searched = find(text, (line, needle) => {
        if (needlesIn.length === 0) needlesIn.length = text.block.count;
        if (needlesIn[line]?.push(first + needle)) return;
        needlesIn[line] = [first + needle];
        candidates.push(line);
      });
      count = Math.min(count, searched);
    }
    const testsAll = this.#withoutNeedles.length > 0;
    // Even with nothing to look for, malformed text is reported.
    if (testsAll || this.#groups.length === 0) text.decode();
    count = Math.min(count, text.decoded?.positions.count ?? count);

    const matches: Findings["matches"] = [];
    const lines: number[] = [];
    sort(candidates);
    for (let i = 0, finds = 0; testsAll || i < candidates.length; i++) {
      const line = testsAll ? i : candidates[i]!;
      if (line >= count) break;
      const ids = this.#queriesMatching(text, line, needlesIn[line]);
      if (!ids) continue;
      if (lines.push(line) === 1) matches.length = count;
      matches[line] = ids;
      finds += ids.length;
      if (finds > MOST_FINDS) count = line + 1;
    }
    return { matches, lines, count };
  }

  /** The queries that match a line which holds these needles, ascending, if there are any. */
  #queriesMatching(text: BlockLines, line: number, needles?: number[]): number[] | undefined {
    const serial = ++this.#lineSerial;
    let body: string | undefined;
    let ids: number[] | undefined;
    for (let i = 0, last = needles?.length ?? 0; i <= last; i++) {
      for (const id of i < last ? this.#owners[needles![i]!]! : this.#withoutNeedles) {
        // A line may hold several needles of one pattern.
        if (this.#testedIn[id] === serial) continue;
        this.#testedIn[id] = serial;
        const { pattern } = this.#queries[id]!;
        if (pattern) {
          pattern.lastIndex = 0;
          if (!pattern.test(body ??= text.body(line))) continue;
        }
        if (ids) ids.push(id);
        else ids = [id];
      }
    }
    if (ids) sort(ids);
    return ids;
  }
}

/** Puts numbers in order. Mostly they already are. */
function sort(numbers: number[]): void {
  for (let i = 1; i < numbers.length; i++) {
    if (numbers[i - 1]! > numbers[i]!) return void numbers.sort((a, b) => a - b);
  }
}
