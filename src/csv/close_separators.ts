// Chooses between separators that the first rows give about as many points.
import { hasWidth } from "./fields.ts";

/** A separator, and the first good rows as it splits them. */
export interface Reading {
  separator: string;
  rows: string[][];
}

/** A field whose only comma stands between digits. */
const MAY_BE_DECIMAL = /^[^,]*\d,\d[^,]*$/;
/** A number with a decimal comma, and perhaps a sign, groups of digits, an exponent or a unit. */
const DECIMAL = /^[^\d,]*\d[\d.' ]*,\d+(?:[eE][-+]?\d+)?[^\d,]*$/;
/** A comma that is not one of prose, as that in `Length, m` is. */
const TIGHT_COMMA = /,(?! )/;

/** Whether over half of the rows pass a test, so that a bad one decides nothing. */
const most = (rows: string[][], test: (row: string[]) => boolean): boolean =>
  2 * rows.filter(test).length > rows.length;

/**
 * The separators that are left of `best`, those with the most points, once the rows have been looked
 * at. `width` is the number of columns, if the caller has named them.
 */
export function chooseAmong(
  readings: Reading[],
  best: string[],
  hasHeader: boolean,
  width: number | undefined,
): string[] {
  const fitting = readings.filter(({ rows }) => width && most(rows, (row) => hasWidth(row, width)));
  if (fitting.length === 1) return [fitting[0]!.separator];
  if (!best.includes(",")) return best;

  for (const { separator, rows } of readings) {
    const table = rows.filter((row) => row.length > 1);
    const isTable = (!hasHeader || rows[0] === table[0]) &&
      most(rows, (row) => row.length === table[table.length >> 1]?.length);
    const hasDecimal = (row: string[]): boolean => row.some((field) => MAY_BE_DECIMAL.test(field));
    if (separator === "," || !isTable || !most(table.slice(+hasHeader), hasDecimal)) continue;
    // A pipe often joins a list inside a field, as in `1,2|3,4`.
    const isClear = separator !== "|" &&
      table.flat().every((field) => DECIMAL.test(field) || !TIGHT_COMMA.test(field));
    return isClear ? [separator] : [",", separator];
  }
  return best;
}
