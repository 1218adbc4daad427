// The rows of CSV as lines of JSON.
import { readCsv, type ReadCsvOptions } from "../../csv/mod.ts";
import type { Input } from "../../sources/input.ts";

/** The fields of the header, or none if it is too far in or faulty. Its faults are met again later. */
export async function headerOf(front: Input, options: ReadCsvOptions): Promise<string[]> {
  const asArrays = { ...options, header: false, pick: undefined, onError: undefined } as const;
  // A line of spaces is a row among arrays, but is passed over before a header.
  const rows = readCsv(front, asArrays).filter((row) => /[^ \t]/.test(row.join()));
  return await rows.take(1).toArray().then(([row]) => row ?? [], () => []);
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

/** The keys for a header, in its order; `undefined` if `row` has them so, or has other keys. */
async function keysInOrder(row: object, columns: string[]): Promise<string[] | undefined> {
  // An object lists keys that are whole numbers first, whenever it got them.
  if (!columns.some((name) => /^\d+$/.test(name))) return undefined;
  // A row of the columns' numbers shows which key the reader gives to a repeated or empty name.
  const numbers = new Blob([[...columns.keys()].join()]);
  const [places] = await readCsv(numbers, { columns, header: false, separator: "," }).toArray();
  if (!Object.keys(row).every((key) => Object.hasOwn(places!, key))) return undefined;
  return Object.keys(places!).sort((a, b) => Number(places![a]) - Number(places![b]));
}

/** Each row as JSON, with its members in the order of `pick`, or else of the header. */
export async function* csvAsJson(
  chunks: Input,
  header: string[],
  options: ReadCsvOptions,
): AsyncIterable<string[]> {
  let keys = options.pick && [...options.pick];
  let isFirst = options.header !== false;
  for await (const rows of readCsv(chunks, options).batches()) {
    if (isFirst) keys ??= await keysInOrder(rows[0]!, header);
    isFirst = false;
    // Every line repeats the keys, so a whole batch of lines could be far larger than its rows.
    const step = Math.ceil(2 ** 22 / JSON.stringify(rows[0], keys).length);
    for (let at = 0; at < rows.length; at += step) {
      yield rows.slice(at, at + step).map((row) => JSON.stringify(row, keys));
    }
  }
}
