import { checkBoolean, checkInteger, checkLimit } from "../base/checks.ts";
import { shouldDeliver } from "../blocks/blocks.ts";
import { configFor } from "../blocks/config.ts";
import { decodeRecord, decodeWhole } from "../blocks/decode.ts";
import type { Format } from "../blocks/format.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import type { LineOptions } from "../blocks/options.ts";
import { type Block, spanStart } from "../scan/block.ts";
import type { TextInput } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import type { Place } from "../streams/cursor.ts";
import { createRecords, type Records } from "../streams/records.ts";
import { BlockSearch, type Findings } from "./block_search.ts";
import { ContextPicker, type NumberedBlock } from "./context_lines.ts";
import { queriesFor, type Term } from "./terms.ts";

/** The options of every search. */
export interface SearchOptions extends LineOptions {
  /** Compares with Unicode case folding, for strings and patterns alike. */
  ignoreCase?: boolean | undefined;
}

/** The options of {@linkcode findLines}. */
export interface FindOptions extends SearchOptions {
  /** Finds the lines that match none of the terms, as `grep -v` does. */
  invert?: boolean | undefined;
  /** How many lines before each line that is found are delivered too. The default is 0. */
  before?: number | undefined;
  /** How many lines after each line that is found are delivered too. The default is 0. */
  after?: number | undefined;
  /**
   * By default each `value` is a string of its own. `false` lets it share memory with the lines around it,
   * as in `readLines`, which is faster where many lines are found and none is kept.
   */
  copy?: boolean | undefined;
}

/** A line that is found, or stands near one that is. */
export interface FoundLine<T extends Term = Term> {
  /** The line, as a reader of lines gives it. */
  value: string;
  /** Its number, from 1, counting from `start`. */
  line: number;
  /** The first byte of its span. */
  start: number;
  /** The byte after its span. */
  end: number;
  /**
   * The terms that it matches, in the order given. Empty for a context line; with `invert`, empty
   * for all but the context lines.
   */
  terms: T[];
}

/**
 * Finds the lines that match any of the terms, each line once. A string is literal text, and a
 * `RegExp` is tested against each line alone, without its delimiter.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { findLines } from "@chunkwise/core";
 *
 * const log = new Blob(["boot\nready\ndisk full\nstop\n"]);
 * assert.deepEqual(await findLines(log, ["full", /^panic/], { before: 1 }).toArray(), [
 *   { value: "ready", line: 2, start: 5, end: 11, terms: [] },
 *   { value: "disk full", line: 3, start: 11, end: 21, terms: ["full"] },
 * ]);
 * ```
 */
export function findLines<T extends Term>(
  input: TextInput,
  terms: T | readonly T[],
  options?: FindOptions,
): Records<FoundLine<T>> {
  const config = configFor("strings", options, "ignoreCase invert before after");
  const queries = queriesFor(terms, checkBoolean("ignoreCase", options?.ignoreCase) ?? false);
  const invert = checkBoolean("invert", options?.invert) ?? false;
  const context = new ContextPicker(
    checkInteger("before", options?.before, 0) ?? 0,
    checkLimit("after", options?.after, 0) ?? 0,
  );
  const blocks = new ForwardBlocks(openHandle(input, config.isText), config);
  const search = new BlockSearch(queries, config);

  const mayShare = options?.copy === false;
  const termOf = (id: number): T => queries[id]!.term;

  function resultFor(
    block: Block,
    index: number,
    line: number,
    ids?: number[],
    value = decodeRecord(block, index, blocks.format),
  ): FoundLine<T> {
    return {
      value,
      line,
      start: spanStart(block, index),
      end: spanStart(block, index + 1),
      terms: !ids ? [] : ids.length === 1 ? [termOf(ids[0]!)] : ids.map(termOf),
    };
  }

  function* heldResults({ block, line }: NumberedBlock): Generator<FoundLine<T>[]> {
    // With `invert`, context lines match. Their terms are found again, as holding them costs memory.
    const parts = invert ? search.run(block, blocks.format) : [{ block, matches: [] }];
    for (const { block, matches } of parts) {
      yield Array.from({ length: block.count }, (_, i) => resultFor(block, i, line++, matches[i]));
    }
  }

  /** One match may bring millions of lines before it, so results are made a batch at a time. */
  function* resultsOf(whole: Block): Generator<FoundLine<T>[]> {
    for (const findings of search.run(whole, blocks.format)) {
      const { block, matches } = findings;
      const selected = invert ? linesWithoutMatch(findings) : findings.lines;
      for (const held of context.release(selected)) yield* heldResults(held);
      const values: FoundLine<T>[] = [];
      // A few lines are cheaper one by one, and many as slices of the whole.
      const slice = mayShare && selected.length > 16 ? slicerFor(block, blocks.format) : undefined;
      context.take(
        block,
        selected,
        (i, line) => values.push(resultFor(block, i, line, matches[i], slice?.(i))),
      );
      if (values.length > 0) yield values;
    }
  }

  let results: Iterator<FoundLine<T>[], undefined> | undefined;
  return createRecords<FoundLine<T>>({
    async next() {
      let values = results?.next().value;
      if (!values) {
        let block = await blocks.next();
        if (!block) return undefined;
        // Blocks without a result are passed in one go, as far as their bytes are at hand.
        do {
          if (shouldDeliver(block, config)) results = resultsOf(block);
          else context.skip();
          values = results?.next().value;
        } while (!values && !config.signal?.aborted && (block = blocks.poll()));
        values ??= [];
      }
      const place = (i: number): Place => {
        const { start, end, line } = values[i]!;
        return { start, end, linesBefore: line - 1 };
      };
      return { values, place };
    },
    close: (reason) => blocks.close(reason),
  }, config.signal);
}

/** Gives lines as slices of one string, if the block decodes in one go. Valid until the next one does. */
function slicerFor(block: Block, format: Format): ((index: number) => string) | undefined {
  const whole = decodeWhole(block, format.encoding);
  if (!whole) return undefined;
  const { text, marks } = whole;
  const valueEnd = format.keepDelimiter ? 2 : 1;
  return (i) => text.substring(marks[2 * i]! - marks[0]!, marks[2 * i + valueEnd]! - marks[0]!);
}

function linesWithoutMatch({ block, matches }: Findings): number[] {
  const lines: number[] = [];
  for (let line = 0; line < block.count; line++) if (!matches[line]) lines.push(line);
  return lines;
}
