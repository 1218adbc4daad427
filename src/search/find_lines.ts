import { checkBoolean, checkInteger, checkLimit } from "../base/checks.ts";
import { shouldDeliver } from "../blocks/blocks.ts";
import { configFor } from "../blocks/config.ts";
import { decodeRecord } from "../blocks/decode.ts";
import { ForwardBlocks } from "../blocks/forward_blocks.ts";
import type { LineOptions } from "../blocks/options.ts";
import { spanStart } from "../scan/block.ts";
import type { Input } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import { createRecords, type Records } from "../streams/records.ts";
import { BlockSearch, type Findings } from "./block_search.ts";
import { ContextPicker } from "./context_lines.ts";
import { queriesFor, type Term } from "./terms.ts";

/** The options of every search. */
export interface SearchOptions extends LineOptions {
  /** Compares with Unicode case folding, for strings and patterns alike. */
  ignoreCase?: boolean | undefined;
}

/** The options of {@linkcode findLines}. */
export interface FindOptions extends SearchOptions {
  /** How many lines before each match are delivered too. The default is 0. */
  before?: number | undefined;
  /** How many lines after each match are delivered too. The default is 0. */
  after?: number | undefined;
}

/** A line that matches, or stands near one that does. */
export interface FoundLine<T extends Term = Term> {
  /** The line, as a reader of lines gives it. */
  value: string;
  /** Its number, from 1, counting from `start`. */
  line: number;
  /** The first byte of its span. */
  start: number;
  /** The byte after its span. */
  end: number;
  /** The terms that it matches, in the order given. Empty for a context line. */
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
  input: Input,
  terms: T | readonly T[],
  options?: FindOptions,
): Records<FoundLine<T>> {
  const config = configFor("strings", options, "ignoreCase invert before after");
  const queries = queriesFor(terms, checkBoolean("ignoreCase", options?.ignoreCase) ?? false);
  const context = new ContextPicker(
    checkInteger("before", options?.before, 0) ?? 0,
    checkLimit("after", options?.after, 0) ?? 0,
  );
  const blocks = new ForwardBlocks(openHandle(input), config);
  const search = new BlockSearch(queries, config);
  let failure: Findings["failure"];
  return createRecords<FoundLine<T>>({
    async next() {
      if (failure) throw failure.error;
      const block = await blocks.next();
      if (!block) return undefined;
      if (!shouldDeliver(block, config)) {
        context.skip();
        return { values: [] };
      }
      const { format } = blocks;
      const findings = search.run(block, format);
      failure = findings.failure;
      const values: FoundLine<T>[] = [];
      context.take(block, findings, (from, index, line, ids = []) => {
        values.push({
          value: decodeRecord(from, index, format),
          line,
          start: spanStart(from, index),
          end: spanStart(from, index + 1),
          terms: ids.map((id) => queries[id]!.term),
        });
      });
      return { values, span: (i, edge) => edge ? values[i]!.end : values[i]!.start };
    },
    close: (reason) => blocks.close(reason),
  }, config.signal);
}
