// Tells CSV, a JSON document and JSON Lines apart by their first two lines of text.
import { readLines } from "../../../mod.ts";
import type { PeekableFeed } from "../../sources/peekable_feed.ts";

/** No more than about this much of an input is held to look at it. */
export const MOST_PEEKED_BYTES = 1024 * 1024;

/** What jsonl reads. `json` is one document that is, or holds, an array. */
export type Format = "csv" | "json" | "jsonl";

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const isObject = (line: string): boolean => line.startsWith("{") && isJson(line);

/** The format of an input with these lines, of which `second` may be missing or cut short. */
function formatOf(first: string, second: string | undefined): Format {
  if (first.startsWith("[")) {
    if (isJson(first)) return second === undefined ? "json" : "jsonl";
    // "[INFO] started" before objects is a bad line, and "[" or "[{...}," begins a document.
    return /^\[\s*[^\s"{[\]\d-]/.test(first) && isObject(second ?? "") ? "jsonl" : "json";
  }
  if (first.startsWith("{")) {
    const staysOpen = /[[{,:]$/.test(first) && second !== undefined && !isObject(second);
    return staysOpen ? "json" : "jsonl";
  }
  if (isObject(second ?? "")) return "jsonl";
  // The error of a comment before an array should be about JSON.
  if (!isJson(first)) return /^\[\s*(\{|$)/.test(second ?? "") ? "json" : "csv";
  if (!first.startsWith('"')) return "jsonl";
  if (second !== undefined && !isJson(second)) return "csv";
  throw new Error(
    "It may be CSV of one column, or JSON Lines of strings. Pass --from csv or --from jsonl.",
  );
}

/** The first lines that are not blank, three at most, each with its end if it has one. */
function firstLines(front: Uint8Array, encoding: string | undefined): Promise<string[]> {
  const options = { encoding, invalid: "replace", disposition: "suffix" } as const;
  return readLines(front, options).filter((line) => bare(line) !== "").take(3).toArray();
}

/** A line without blanks around it, and without the RS that may begin a line of JSON. */
const bare = (line: string): string => line.trim().replaceAll("\x1e", "");

/** Peeks at as little of an input as shows its format. */
export async function recogniseFormat(
  input: PeekableFeed,
  encoding: string | undefined,
): Promise<Format> {
  let lines: string[] = [];
  for (const ahead = input.peek(); input.head.length < MOST_PEEKED_BYTES && await ahead.next();) {
    lines = await firstLines(input.head, encoding);
    const whole = lines.filter((line) => /[\r\n]$/.test(line));
    // The first line of a live stream of objects must not wait for the second.
    if (whole.length >= 2 || whole.length === 1 && isObject(bare(whole[0]!))) break;
  }
  const [first, second] = lines.map(bare);
  return first === undefined ? "jsonl" : formatOf(first, second);
}
