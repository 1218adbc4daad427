// From a header, and the options `columns` and `pick`, to what a row must be like and becomes.
import { describe } from "../base/checks.ts";
import type { ChunkwiseError } from "../base/chunkwise_error.ts";
import { errorFor, NoValue } from "../values/bad_records.ts";
import { isBlankRow } from "./fields.ts";
import type { Front } from "./front.ts";
import type { RowShape } from "./kernel.ts";
import { type Member, objectMaker } from "./row_makers.ts";

/** Gives each repeated name a number: `a`, `a_2`, `a_3`. It takes none that another column has. */
export function uniqueNames(names: string[]): string[] {
  const taken = new Set(names);
  const counts = new Map<string, number>();
  return names.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && taken.has(`${name}_${count}`)) count++;
    counts.set(name, count);
    if (count > 1) taken.add(`${name}_${count}`);
    return count > 1 ? `${name}_${count}` : name;
  });
}

const filled = (fields: string[]): number => fields.filter((field) => field !== "").length;

/** The columns of one input. */
export class Columns {
  readonly shape: RowShape;
  /** The members of a usual row. Their fields count those of `shape.wanted` only. */
  readonly members: Member[];
  /** The keys of those, in the order of their fields. */
  readonly keysByField: string[];
  readonly #names: string[];
  readonly #picks: boolean;
  readonly #make: ReturnType<typeof objectMaker>;
  /** What may be wrong with the header, if the first row already does not fit. */
  readonly #hint: string;

  /** It refuses a header that looks like a title, or lacks a column to pick. */
  constructor(
    { header, firstRow, body }: Front,
    given: string[] | undefined,
    pick: string[] | undefined,
  ) {
    const refuse = (why: string, option: string, text: string): ChunkwiseError => {
      const advice = { text, options: { [option]: [] } };
      return errorFor({ code: "invalid_csv", why, advice }, "header", header!.where, body.format);
    };
    if (
      header && firstRow && header.fields[0] && filled(header.fields) === 1 && filled(firstRow) > 1
    ) {
      const why = "It looks like a title: it has one field with text, and the next row has more.";
      throw refuse(
        why,
        "skip",
        "Pass the number of lines before the header as `skip`. If there is one column, pass a `separator` that it lacks.",
      );
    }
    const names = given ?? header!.fields;
    this.#names = uniqueNames(names);
    // Spreadsheets end every line with separators for columns that were once in use.
    const named = given ? names.length : names.findLastIndex((name) => name !== "") + 1;
    const width = firstRow && firstRow.length >= named && isBlankRow(firstRow.slice(names.length))
      ? firstRow.length
      : names.length;
    const fits = !header || given || (names.length > 1 && (!firstRow || firstRow.length === width));
    this.#hint = fits ? "" : " If the header is further down, pass `skip`.";

    const indexes = new Map(this.#names.map((name, i) => [name, i]));
    const keys = pick ? [...new Set(pick)] : this.#names.slice(0, named);
    const missing = keys.find((key) => !indexes.has(key));
    if (missing !== undefined) {
      const has = this.#names.slice(0, 200).map((name) => JSON.stringify(name)).join(", ");
      const why = `It has no column ${describe(missing)}, only ${has}${
        names.length > 200 ? " and more" : ""
      }.`;
      throw refuse(why, "pick", "Correct `pick`.");
    }
    const wanted = keys.map((key) => indexes.get(key)!).sort((a, b) => a - b);
    const fieldOf = new Map(wanted.map((column, field) => [column, field]));
    this.shape = { width, named, wanted };
    this.members = keys.map((key) => [key, fieldOf.get(indexes.get(key)!)!]);
    this.keysByField = wanted.map((column) => this.#names[column]!);
    this.#make = objectMaker(keys.map((key) => [key, indexes.get(key)!]));
    this.#picks = pick !== undefined;
  }

  /** The row for its fields, unless there are too many or too few. A blank one always fits. */
  rowOf(fields: string[]): Record<string, string> | NoValue {
    const { width, named } = this.shape;
    const names = this.#names;
    const fits = fields.length >= named && fields.length <= Math.max(width, names.length) &&
      isBlankRow(fields.slice(names.length));
    if (!fits && !isBlankRow(fields)) {
      const why = `It has ${fields.length} field${
        fields.length === 1 ? "" : "s"
      }, not ${names.length}.`;
      return new NoValue({ code: "invalid_csv", why: why + this.#hint });
    }
    const row = this.#make((column) => fields[column] ?? "");
    // A last column that has no name is left out, but its text never is.
    for (let i = named; i < fields.length && !this.#picks; i++) {
      if (fields[i]) row[names[i]!] = fields[i]!;
    }
    return row;
  }
}
