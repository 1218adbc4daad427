// From a header, and the options `columns` and `pick`, to what a row must be like and becomes.
import { describe } from "../base/checks.ts";
import { errorFor, NoValue } from "../values/bad_records.ts";
import { hasWidth, isBlankRow, namedWidth } from "./fields.ts";
import type { Front, RowConfig } from "./front.ts";
import type { RowShape } from "./kernel.ts";
import { type Member, rowTemplate } from "./row_makers.ts";

/** Gives each repeated name a number: `a`, `a_2`, `a_3`. It takes none that another column has. */
export function uniqueNames(names: string[]): string[] {
  const taken = new Set(names);
  if (taken.size === names.length) return names;
  const counts = new Map<string, number>();
  return names.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && taken.has(`${name}_${count}`)) count++;
    counts.set(name, count);
    if (count > 1) taken.add(`${name}_${count}`);
    return count > 1 ? `${name}_${count}` : name;
  });
}

/** The columns of one input. */
export class Columns {
  readonly shape: RowShape;
  /** The members of a usual row. Their fields count those of `shape.wanted` only. */
  readonly members: Member[];
  /** The keys of those, in the order of their fields. */
  readonly keysByField: string[];
  readonly #names: string[];
  readonly #picks: boolean;
  /** What each row begins as a copy of. */
  readonly #template: Record<string, string>;

  /** It refuses a header that lacks a column to pick. */
  constructor({ header, firstRows, body }: Front, { columns: given, pick }: RowConfig) {
    const names = given ?? header!.fields;
    this.#names = uniqueNames(names);
    // Spreadsheets end every line with separators for columns that were once in use.
    const named = given ? names.length : namedWidth(names);
    const width = firstRows.width ?? names.length;

    const picked = pick && new Set(pick);
    const wanted = [...names.keys()].filter((i) => picked?.has(this.#names[i]!) ?? i < named);
    this.shape = { width, named, wanted };
    this.keysByField = wanted.map((column) => this.#names[column]!);
    this.members = this.keysByField.map((key, field) => [key, field]);
    if (picked) {
      const fieldOf = new Map(this.members);
      this.members = Array.from(picked, (key) => [key, fieldOf.get(key) ?? -1]);
    }
    const missing = this.members.find(([, field]) => field < 0);
    if (missing) {
      const shown = (name: string) => name.length > 200 ? `${name.slice(0, 200)}…` : name;
      const has = this.#names.slice(0, 200).map((name) => JSON.stringify(shown(name)));
      const more = names.length > 200 ? " and more" : "";
      const why = `It has no column ${describe(missing[0])}, only ${has.join(", ")}${more}.`;
      const advice = { text: "Correct `pick`.", options: { pick: [] } };
      throw errorFor({ code: "invalid_csv", why, advice }, "header", header!.where, body.format);
    }
    // Assignment cannot add a key like `__proto__`.
    const mayGrow = !pick && !this.#names.some((name) => name in Object.prototype);
    this.#template = rowTemplate(this.members, mayGrow);
    this.#picks = pick !== undefined;
  }

  /** The row for its fields, unless there are too many or too few. A blank one always fits. */
  rowOf(fields: string[]): Record<string, string> | NoValue {
    const { width, named, wanted } = this.shape;
    const names = this.#names;
    const fits = hasWidth(fields, named, names.length) &&
      fields.length <= Math.max(width, names.length);
    if (!fits && !isBlankRow(fields)) {
      const why = `It has ${fields.length} field${
        fields.length === 1 ? "" : "s"
      }, not ${names.length}.`;
      return new NoValue({ code: "invalid_csv", why });
    }
    const row = { ...this.#template };
    for (let i = 0; i < wanted.length; i++) row[this.keysByField[i]!] = fields[wanted[i]!] ?? "";
    // A last column that has no name is left out, but its text never is.
    for (let i = named; i < fields.length && !this.#picks; i++) {
      if (fields[i]) row[names[i]!] = fields[i]!;
    }
    return row;
  }
}
