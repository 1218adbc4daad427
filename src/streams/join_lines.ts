import { badOption, checkBoolean, checkOnlyOptions, describe, wrongType } from "../base/checks.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { Puller } from "../base/puller.ts";
import { isItems, type Items, readItems } from "../sources/read_items.ts";
import type { ReadyValues } from "./cursor.ts";
import { readDirectly, Records } from "./records.ts";

/** The options of {@linkcode joinLines}. */
export interface JoinOptions {
  /** What follows each line. The default is LF. */
  delimiter?: string | undefined;
  /** Accepts a value that holds the delimiter, such as a CSV row with a quoted line end. */
  multiline?: boolean | undefined;
}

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
  const text = joinedText(lines, checkOnlyOptions(options, "delimiter multiline"));
  const encoder = new TextEncoder();
  let cancelled = false;
  // No queue: an error would throw away what was still in it.
  return new ReadableStream({
    async pull(controller) {
      const block = await text.next();
      if (cancelled) return;
      if (block === undefined) controller.close();
      else controller.enqueue(encoder.encode(block));
    },
    cancel(reason) {
      cancelled = true;
      return text.close(reason);
    },
  }, { highWaterMark: 0 });
}

/** The text of lines, in blocks that are never empty. It closes its input at the end, or if it fails. */
export function joinedText(lines: Items<string>, options: JoinOptions): Puller<string> {
  const { delimiter = "\n" } = options;
  if (typeof delimiter !== "string" || /\p{Cs}/u.test(delimiter)) {
    throw wrongType("delimiter", "a well-formed string", delimiter);
  }
  if (delimiter === "") throw badOption(RangeError, "delimiter", "must not be empty.");
  const multiline = checkBoolean("multiline", options.multiline) ?? false;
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
  return {
    async next() {
      try {
        while (!failure) {
          const values = (await input.next())?.values;
          if (!values) return undefined;
          const bad = values.findIndex(isBad);
          if (bad >= 0) failure = badLine(values[bad], count + bad + 1, delimiter);
          const good = bad >= 0 ? values.slice(0, bad) : values;
          count += good.length;
          if (good.length > 0) return good.join(delimiter) + delimiter;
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
