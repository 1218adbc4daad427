// The rows of CSV as lines of JSON.
import { readCsv, type ReadCsvOptions } from "../../csv/mod.ts";
import type { PeekableInput } from "./peekable_input.ts";

/** The fields of the header, or none if it is too far in or faulty. Its faults are met again later. */
export async function headerOf(input: PeekableInput, options: ReadCsvOptions): Promise<string[]> {
  const asArrays = { ...options, header: false, pick: undefined, onError: undefined } as const;
  return await readCsv(input.peek(), asArrays).take(1).toArray().then(
    ([row]) => row ?? [],
    () => [],
  );
}

/** Why an input that was taken for CSV with this header may have been misread, if it may. */
export function doubtAbout(header: string[]): string | undefined {
  const shown = (name: string): string => JSON.stringify(name.slice(0, 60));
  const number = header.find((name) => /^\s*[-+]?\d/.test(name));
  if (header.length === 1) {
    return `It is read as CSV with the one column ${shown(header[0]!)}. ` +
      "Pass --from csv if that is right.";
  }
  if (header.length > 1 && header.slice(1).every((name) => name.startsWith(" "))) {
    return "A space follows each separator. Pass --trim to drop it, or --from csv to keep it.";
  }
  if (number === undefined) return undefined;
  return `It is read as CSV whose header has a column ${shown(number)}. ` +
    "Pass --from csv if that is right, or --no-header if that line is data.";
}

/** Whether a name is an array index. An object lists those keys first, whenever it got them. */
const isIndex = (name: string): boolean =>
  /^(0|[1-9]\d*)$/.test(name) && Number(name) < 2 ** 32 - 1;

/** The keys of a row in the order of the header, or `undefined` if the row has them so. */
function keysInOrder(row: object, header: string[]): string[] | undefined {
  const keys = Object.keys(row);
  if (!header.some(isIndex) || header.length !== keys.length) return undefined;
  // These differ from the header's names where one of those is repeated.
  const others = keys.filter((key) => !isIndex(key));
  return header.map((name, i) =>
    isIndex(name) && header.indexOf(name) === i ? name : others.shift()!
  );
}

/** Each row as JSON, with its members in the order of `pick`, or else of the header. */
export async function* csvAsJson(
  chunks: AsyncIterable<Uint8Array>,
  header: string[],
  options: ReadCsvOptions,
): AsyncIterable<string[]> {
  let keys = options.pick && [...options.pick];
  let isFirst = options.header !== false;
  for await (const rows of readCsv(chunks, options).batches()) {
    if (isFirst) keys ??= keysInOrder(rows[0]!, header);
    isFirst = false;
    yield rows.map((row) => JSON.stringify(row, keys));
  }
}
