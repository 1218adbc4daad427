import { describe } from "../base/checks.ts";
import type { Format } from "../blocks/format.ts";
import { SAMPLE_BYTES } from "../scan/csv_sample.ts";
import type { Fault } from "../values/bad_records.ts";
import { TITLE_ROWS } from "./first_rows.ts";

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
