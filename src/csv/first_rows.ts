// What the first good rows of a table show: whether its header is a title, and how wide its rows are.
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
