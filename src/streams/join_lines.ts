import {
  badOption,
  checkBoolean,
  checkChoice,
  checkOnlyOptions,
  describe,
  wrongType,
} from "../base/checks.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { Puller } from "../base/puller.ts";
import { dueTurn, isTurnOverdue } from "../base/turns.ts";
import { isItems, type Items, readItems } from "../sources/read_items.ts";
import { encodePreserving, isWellFormed } from "../text/preserved_bytes.ts";
import type { ReadyValues } from "./cursor.ts";
import { readDirectly, Records } from "./records.ts";

/** The options of {@linkcode joinLines}. */
export interface JoinOptions {
  /** What follows each line. The default is LF. */
  delimiter?: string | undefined;
  /** Accepts a value that holds the delimiter, such as a CSV row with a quoted line end. */
  multiline?: boolean | undefined;
  /**
   * Whether half a surrogate pair is an error (the default), or becomes U+FFFD. `"preserve"` gives
   * back the bytes that a reader with that option has preserved.
   */
  invalid?: "error" | "replace" | "preserve" | undefined;
}

/** The names of those options. */
export const JOIN_OPTIONS = "delimiter multiline invalid";

/** Lines that come one at a time are gathered up to about this many characters. */
const BLOCK_LENGTH = 65536;

/**
 * Makes lines into a stream of UTF-8, each with its delimiter: the way back from `readLines`. Lines
 * that are ready together go into one chunk, and none of a live stream waits for a later one.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { joinLines, readLines } from "@chunkwise/core";
 *
 * const loud = readLines(new Blob(["a\r\nb"])).map((line) => line.toUpperCase());
 * assert.equal(await new Response(joinLines(loud)).text(), "A\nB\n");
 * ```
 */
export function joinLines(
  lines: ReadableStream<string> | AsyncIterable<string> | Iterable<string>,
  options?: JoinOptions,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const text = joinedText(lines, checkOnlyOptions(options, JOIN_OPTIONS));
  let cancelled = false;
  // No queue: an error would throw away what was still in it.
  return new ReadableStream({
    async pull(controller) {
      const block = await text.next();
      if (cancelled) return;
      if (block === undefined) controller.close();
      else controller.enqueue(encodePreserving(block));
    },
    cancel(reason) {
      cancelled = true;
      return text.close(reason);
    },
  }, { highWaterMark: 0 });
}

/** The text of lines, in blocks that are never empty, for `encodePreserving`. */
interface JoinedText extends Puller<string> {
  readonly delimiter: string;
  /** The number of lines so far. */
  readonly count: number;
}

/** Joins lines. It closes its input at the end, or if it fails. */
export function joinedText(lines: Items<string>, options: JoinOptions): JoinedText {
  const { delimiter = "\n" } = options;
  if (typeof delimiter !== "string" || /\p{Cs}/u.test(delimiter)) {
    throw wrongType("delimiter", "a well-formed string", delimiter);
  }
  if (delimiter === "") throw badOption(RangeError, "delimiter", "must not be empty.");
  const multiline = checkBoolean("multiline", options.multiline) ?? false;
  const invalid = checkChoice("invalid", options.invalid, ["error", "replace", "preserve"]);
  const unwritable = invalid === "preserve" ? /(?![\udc80-\udcff])\p{Cs}/u : /\p{Cs}/u;
  if (typeof lines === "string" || !isItems(lines)) {
    throw wrongType("lines", "a stream or an iterable of strings", lines);
  }
  // With "--", the value "a-" would come back as "a", and its dash at the start of the next line.
  const wouldSplit = delimiter.length === 1
    ? (line: string) => line.includes(delimiter)
    : (line: string) => (line + delimiter).indexOf(delimiter) < line.length;
  const isBad = (line: unknown): boolean =>
    typeof line !== "string" || (!multiline && wouldSplit(line));
  const input = lines instanceof Records ? readDirectly(lines as Records<string>) : gathered(lines);
  let count = 0;
  let failure: Error | undefined;
  /** The text of the values before the first one that cannot be written. */
  function join(values: string[]): string {
    const bad = values.findIndex(isBad);
    if (bad >= 0) {
      failure = badLine(values[bad], count + bad + 1, delimiter);
      values = values.slice(0, bad);
    }
    // With an empty last item, the text is one flat string.
    let text = values.concat("").join(delimiter);
    if (!isWellFormed(text)) {
      const half = invalid === "replace" ? -1 : values.findIndex((line) => unwritable.test(line));
      if (half >= 0) {
        failure = halfPair(count + half + 1);
        return join(values.slice(0, half));
      }
      if (invalid === "replace") text = text.replace(/\p{Cs}/gu, "\ufffd");
    }
    count += values.length;
    return text;
  }
  return {
    delimiter,
    get count() {
      return count;
    },
    async next() {
      try {
        while (!failure) {
          const values = (await input.next())?.values;
          if (!values) return undefined;
          const text = join(values);
          if (text) return text;
        }
        throw failure;
      } catch (error) {
        await input.close(error);
        throw error;
      }
    },
    close: (reason) => input.close(reason),
  };
}

function badLine(value: unknown, line: number, delimiter: string): Error {
  if (typeof value !== "string") {
    return new TypeError(`Line ${line} must be a string, not ${describe(value)}.`);
  }
  const what = `Line ${line} holds the delimiter ${
    describe(delimiter)
  }, so it would be read as two.`;
  const advice = { text: "Pass `multiline: true` to accept that.", options: { multiline: [true] } };
  return new ChunkwiseError("unsupported", what, { line, advice });
}

function halfPair(line: number): Error {
  const what = `Line ${line} holds half a surrogate pair, which UTF-8 cannot express.`;
  const text = 'Pass `invalid: "replace"`, or "preserve" if the lines were read with that.';
  const advice = { text, options: { invalid: ["replace", "preserve"] } };
  return new ChunkwiseError("invalid_encoding", what, { line, advice });
}

/** Items in batches: those that come before the next turn of the event loop, up to a block's length. */
function gathered(items: Items<string>): Puller<ReadyValues<string>> {
  const reader = readItems(items);
  let values: string[] = [];
  let length = 0;
  let ending: { failed: boolean; error?: unknown } | undefined;
  let isReading = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  /** Ends the wait of `next`, if there is one. */
  let wake: (() => void) | undefined;

  async function read(): Promise<void> {
    isReading = true;
    try {
      while (wake && length < BLOCK_LENGTH && !ending) {
        if (isTurnOverdue()) await dueTurn();
        const step = reader.next();
        if ("then" in step && values.length > 0) timer ??= setTimeout(wake);
        const { done, value } = "then" in step ? await step : step;
        if (done) ending = { failed: false };
        else {
          values.push(value!);
          length += typeof value === "string" ? value.length + 1 : Infinity;
        }
      }
    } catch (error) {
      ending = { failed: true, error };
    }
    isReading = false;
    wake?.();
  }
  return {
    async next() {
      if (!ending) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          if (!isReading) read();
        });
        clearTimeout(timer);
        wake = timer = undefined;
      }
      const ready = values;
      [values, length] = [[], 0];
      if (ready.length > 0) return { values: ready };
      if (ending?.failed) throw ending.error;
    },
    close(reason) {
      ending ??= { failed: false };
      wake?.();
      return reader.close(reason);
    },
  };
}
