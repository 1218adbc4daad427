// What the first good rows of a table show: whether its header is a title, and how wide its rows are.
import { describe } from "../base/checks.ts";
import type { Format } from "../blocks/format.ts";
import { SAMPLE_BYTES } from "../scan/csv_sample.ts";
import type { Fault } from "../values/bad_records.ts";
import { hasWidth, namedWidth } from "./fields.ts";

/** How many of the first rows may show that what stands above them is a title. */
export const TITLE_ROWS = 10;

/** What the first rows have shown. */
export interface FirstRows {
  /** The number of fields in the first row that fits the columns, trailing separators included. */
  width: number | undefined;
  /** Whether a row that does not fit came before that one. */
  beginsBadly: boolean;
  /** Set if what was taken for the header looks like a title or a comment. */
  title?: Fault;
}

/**
 * Looks at as few of `rows` as it can: mostly one. They are neither blank nor malformed. `columns` are
 * the names that the caller gave.
 */
export async function lookAtFirstRows(
  rows: AsyncIterable<string[]>,
  header: string[] | undefined,
  columns: string[] | undefined,
): Promise<FirstRows> {
  const names = columns ?? header;
  const named = columns?.length ?? namedWidth(header ?? []);
  const hasOneName = header?.filter((name) => name !== "").length === 1;
  // A spreadsheet pads each line of a title with separators, so such lines fit each other.
  const mayBeLongTitle = hasOneName && header!.at(-1) === "";
  const first: FirstRows = { width: undefined, beginsBadly: false };
  let count = 0;
  for await (const row of rows) {
    // Text before the only name is no sign of a title: pandas leaves its index column unnamed.
    if (hasOneName && count < TITLE_ROWS && namedWidth(row) > namedWidth(header!)) {
      const why = "It looks like a title: it has one field with text, and a row below it has more.";
      return { ...first, title: titleFault(why) };
    }
    if (count++ === 0 && header && isComment(header) && isComment(row)) {
      const why = 'It looks like a comment: it begins with "# ", and so does the next row.';
      return { ...first, title: titleFault(why) };
    }
    if (!names || hasWidth(row, named, names.length)) first.width ??= row.length;
    else if (first.width === undefined) first.beginsBadly = true;
    if (first.width !== undefined && !(mayBeLongTitle && count < TITLE_ROWS)) break;
  }
  return first;
}

const isComment = (fields: string[]): boolean => /^#+ /.test(fields[0]!);

function titleFault(why: string): Fault {
  const text = "Pass the number of lines before the header as `skip`. If there is one column, " +
    "pass a `separator` that it lacks. If this is the header, `skip` it, and pass `header: false`.";
  return { code: "invalid_csv", why, advice: { text, options: { skip: [] } } };
}

/**
 * Watches an input whose first rows had no separator, and so is read as one column. If those rows were
 * a title, a table with another separator follows, and must not pass for that column.
 */
export class LateTable {
  /** For each other separator: how often the latest row had it, and how many rows in a row had that. */
  readonly #runs = [...";\t|"].map((separator) => ({ separator, count: 0, rows: 0 }));
  #rows = 0;

  /** Whether the rows at this offset are still watched. */
  static watches(offset: number): boolean {
    return offset < SAMPLE_BYTES;
  }

  /** Takes the next row, and gives a fault if its first MiB shows a table. */
  check(bytes: Uint8Array, { encoding }: Format): Fault | undefined {
    const text = encoding.decode(bytes.subarray(0, 2 ** 20));
    // Blank lines and comments may stand between the rows of a table.
    if (/^\s*(?:$|# )/.test(text)) return undefined;
    const isNearTop = this.#rows++ < TITLE_ROWS;
    const unquoted = text.replace(/"[^"]*"/g, "");
    for (const run of this.#runs) {
      const count = unquoted.split(run.separator).length - 1;
      run.rows = count === run.count ? run.rows + 1 : 1;
      run.count = count;
      // Two rows may have one separator each by chance: in prose, or anywhere in a long column.
      const mayBeChance = count === 1 && (!isNearTop || unquoted.includes(`${run.separator} `));
      if (count === 0 || run.rows < (mayBeChance ? 3 : 2)) continue;
      const why = "The first rows have no separator, but this row and those just before it look " +
        `like a table with ${describe(run.separator)}.`;
      const advice = {
        text: "If a title stands above that, pass its number of lines as `skip`. Or else pass " +
          '`separator`: that one, or "," if there is one column.',
        options: { skip: [], separator: [",", run.separator] },
      };
      return { code: "invalid_csv", why, advice, isFatal: true };
    }
  }
}
