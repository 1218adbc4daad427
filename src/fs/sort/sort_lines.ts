import { checkBoolean, checkFunction, checkLimit, checkOnlyOptions } from "../../base/checks.ts";
import { type Config, configFor, INPUT_OPTIONS, RECORD_OPTIONS } from "../../blocks/config.ts";
import { toLines } from "../../blocks/decode.ts";
import { formatFor } from "../../blocks/format.ts";
import { ForwardBlocks } from "../../blocks/forward_blocks.ts";
import type { LineOptions } from "../../blocks/options.ts";
import { toRecords } from "../../blocks/to_records.ts";
import type { TextInput } from "../../sources/input.ts";
import { openHandle } from "../../sources/open_handle.ts";
import type { StringCheck } from "../../sources/stream_feed.ts";
import { createRecords, readDirectly, type Records } from "../../streams/records.ts";
import { checkPath } from "../paths.ts";
import type { SortedEntries } from "./entries.ts";
import { SortStage } from "./sort_stage.ts";
import { SortedLines } from "./sorted_lines.ts";

/** The options of {@linkcode duplicateLines}. */
export interface DuplicateLinesOptions extends LineOptions {
  /** Gives what a line is sorted and compared by: strings for all lines, or numbers for all. */
  by?: ((line: string) => string | number) | undefined;
  /** About how many bytes of lines are held at a time. The default is 64 MiB. Below it, no disk is used. */
  maxBytes?: number | undefined;
  /** The folder for temporary files. The default is the system's place for that. */
  tempDir?: string | URL | undefined;
}

/** The options of {@linkcode sortLines}. */
export interface SortLinesOptions extends DuplicateLinesOptions {
  /** Puts the greatest key first. Equal keys still keep their order. */
  reverse?: boolean | undefined;
  /** Keeps only the first line of each key. */
  unique?: boolean | undefined;
}

const SORT_OPTIONS = `${INPUT_OPTIONS} ${RECORD_OPTIONS} by maxBytes tempDir`;

/** A key that occurs more than once. */
export interface Duplicate {
  /** The first line that has it. */
  value: string;
  /** How many lines have it. */
  count: number;
}

/**
 * Sorts the lines of an input of any size, by code point, as `LC_ALL=C sort` does. Equal keys keep their
 * order. What does not fit in `maxBytes` goes through temporary files.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { sortLines } from "@chunkwise/core/fs";
 *
 * const input = new Blob(["10\n9\n10\n"]);
 * assert.deepEqual(await sortLines(input).toArray(), ["10", "10", "9"]);
 * assert.deepEqual(await sortLines(input, { by: Number, unique: true }).toArray(), ["9", "10"]);
 * ```
 */
export function sortLines(input: TextInput, options?: SortLinesOptions): Records<string> {
  const given = checkOnlyOptions(options, `${SORT_OPTIONS} reverse unique`);
  const unique = checkBoolean("unique", given.unique);
  return sorted(
    input,
    given,
    (lines, entries) => unique ? lines.firsts(entries, 1) : lines.all(entries),
  );
}

/**
 * Finds each line, or each key, that occurs more than once in an input of any size. They come in the
 * order of {@linkcode sortLines}.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { duplicateLines } from "@chunkwise/core/fs";
 *
 * const found = duplicateLines(new Blob(["Ada\nBob\nADA\n"]), { by: (line) => line.toLowerCase() });
 * assert.deepEqual(await found.toArray(), [{ value: "Ada", count: 2 }]);
 * ```
 */
export function duplicateLines(
  input: TextInput,
  options?: DuplicateLinesOptions,
): Records<Duplicate> {
  return sorted(input, checkOnlyOptions(options, SORT_OPTIONS), (lines, entries) => {
    const counts: number[] = [];
    return lines.firsts(entries, 2, counts)?.map((value, i) => ({ value, count: counts[i]! }));
  });
}

function sorted<T>(
  input: TextInput,
  options: SortLinesOptions,
  take: (lines: SortedLines, entries: SortedEntries) => T[] | undefined,
): Records<T> {
  const config = configFor("strings", options);
  const sortConfig = {
    by: checkFunction("by", options.by),
    reverse: checkBoolean("reverse", options.reverse) ?? false,
    maxBytes: checkLimit("maxBytes", options.maxBytes, 1) ?? 64 * 1024 * 1024,
    tempDir: options.tempDir === undefined ? undefined : checkPath("tempDir", options.tempDir),
  };
  // Lines are held as UTF-8, with whatever delimiter they have kept.
  const format = formatFor("utf-8", 0, { ...config, disposition: "discard" });
  const lines = new SortedLines(format, !!sortConfig.by);
  const blocks = new ForwardBlocks(openHandle(input, refusingLines(config)), {
    ...config,
    copy: false,
  });
  const unsorted = readDirectly(toRecords(blocks, config, toLines));
  const stage = new SortStage(unsorted, sortConfig, (entries) => take(lines, entries));
  return createRecords(stage, config.signal, "nothing");
}

/** Strings are pieces of one text. Several with no line end in any were surely meant as lines. */
function refusingLines({ delimiter, maxRecordBytes }: Config): StringCheck {
  const ends = typeof delimiter === "string" ? ["\n", "\r", delimiter.at(-1)!] : ["\n", "\r"];
  let [count, length, hasEnd] = [0, 0, false];
  return (text) => {
    if (text) {
      hasEnd ||= ends.some((end) => text.includes(end));
      count++;
      length += text.length;
    }
    if (hasEnd || count < 2 || (text !== undefined && length <= maxRecordBytes)) return;
    throw new TypeError(
      "`input` gave strings with no line end, which would be read as one line. To sort them as " +
        "lines, pass joinLines(lines).",
    );
  };
}
