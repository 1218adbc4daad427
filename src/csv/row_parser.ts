import type { Config } from "../blocks/config.ts";
import { decodeWhole } from "../blocks/decode.ts";
import type { Format } from "../blocks/format.ts";
import type { Body } from "../blocks/forward_blocks.ts";
import { type Block, recordBytes, SCAN_WINDOW, spanStart } from "../scan/block.ts";
import { kernel } from "../scan/kernel.ts";
import { NoValue, SKIPPED, withOthers } from "../values/bad_records.ts";
import { bytesOf, type Parser } from "../values/read_values.ts";
import { Columns } from "./columns.ts";
import { type Dialect, fieldsOf, isBlankRow, withLinesNote } from "./fields.ts";
import { LateTable } from "./first_rows.ts";
import { FrontReader, type RowConfig } from "./front.ts";
import { rowMatcher, type RowShape, splitRows } from "./kernel.ts";
import { arrayRows, compiledMaker, hasLongKeys, plainMaker, type RowMaker } from "./row_makers.ts";

/** A row: an object, or an array if there are no names. */
export type Row = Record<string, string> | string[];

/** Several times as fast as `replaceAll` on text this short. */
function undoubled(text: string, quote: string): string {
  let result = "";
  let from = 0;
  for (let at; (at = text.indexOf(quote, from)) >= 0; from = at + 2) {
    result += text.slice(from, at + 1);
  }
  return result + text.slice(from);
}

/** Makes the rows of one input. */
export class RowParser implements Parser<Row> {
  readonly noun = "row";
  readonly isMultiline = true;
  readonly picks: boolean;
  readonly matcherFor = rowMatcher;
  frontLines = 0;
  mostRecords = Infinity;
  lineEnds: number | undefined;
  readonly #config: Config;
  readonly #options: RowConfig;
  #dialect!: Dialect;
  /** `undefined` if rows are arrays. */
  #columns: Columns | undefined;
  /** The rows that the kernel takes, if any. */
  #shape: RowShape | undefined;
  #makeRows: RowMaker | undefined;
  #lateTable: LateTable | undefined;
  /** Whether rows of another width may mean that the header is further down. */
  #doubtsHeader = false;

  constructor(config: Config, options: RowConfig) {
    this.#config = config;
    this.#options = options;
    this.picks = !!options.pick;
  }

  readonly readFront = async (body: Body, config: Config): Promise<Body> => {
    const { columns, keepsBlank } = this.#options;
    const front = await new FrontReader(body, config, this.#options).read();
    this.#dialect = front.dialect;
    this.frontLines = front.linesInRange;
    this.#lateTable = front.lateTable;
    const { width, beginsBadly } = front.firstRows;
    this.#doubtsHeader = !!front.header && !columns &&
      (beginsBadly || front.header.fields.length === 1);
    if (front.header || columns) {
      const { shape, members } = this.#columns = new Columns(front, this.#options);
      // An empty line that is kept has every column, so a block of them would be far too large.
      if (keepsBlank) this.mostRecords = Math.ceil(SCAN_WINDOW / shape.wanted.length);
      // A column with no name may be picked, though the first row does not reach it.
      if ((shape.wanted.at(-1) ?? 0) < shape.width && !hasLongKeys(members)) this.#shape = shape;
    } else if (width) {
      this.#shape = { width, named: width, wanted: [...Array(width).keys()] };
    }
    return front.body;
  };

  parse(block: Block, format: Format): (Row | NoValue)[] {
    this.lineEnds = undefined;
    const rowAt = (i: number): Row | NoValue => this.#rowAt(block, i, format);
    if (block.fault) return [rowAt(0)];
    if (!LateTable.watches(block.start)) this.#lateTable = undefined;
    const shape = format.copy || this.#lateTable ? undefined : this.#shape;
    const split = shape && splitRows(block, format, this.#dialect, shape);
    this.lineEnds = split?.lineEnds;
    const text = split?.gathered
      ? format.encoding.decode(split.gathered)
      : split && decodeWhole(block, format.encoding)?.text;
    if (!split || text === undefined) {
      return Array.from({ length: block.count }, (_, i) => rowAt(i));
    }

    const bytes = split.gathered ?? recordBytes(block);
    const fields = text.length === bytes.length
      ? split.fields
      : kernel.stringIndexes(bytes, split.fields);
    const count = block.count - split.others.length;
    const members = this.#columns?.members;
    const rows: Row[] = members
      ? (this.#makeRows ??= compiledMaker(members) ?? plainMaker(members))(text, fields, count)
      : arrayRows(text, fields, count, shape!.width);
    if (split.doubled.length > 0) this.#undouble(rows, split.doubled);
    return withOthers(rows, split.others, rowAt);
  }

  /** Makes each doubled quote one, in the fields with these numbers. */
  #undouble(rows: Row[], doubled: Int32Array): void {
    const quote = this.#dialect.quote!;
    const perRow = this.#shape!.wanted.length;
    const keys = this.#columns?.keysByField;
    for (const number of doubled) {
      const row = rows[Math.floor(number / perRow)] as Record<string, string>;
      const key = keys?.[number % perRow] ?? number % perRow;
      row[key] = undoubled(row[key]!, quote);
    }
  }

  #rowAt(block: Block, i: number, format: Format): Row | NoValue {
    if (this.#lateTable && !block.fault && LateTable.watches(spanStart(block, i))) {
      const fault = this.#lateTable.check(bytesOf(block, i), format);
      if (fault) return new NoValue(fault);
    }
    const fields = fieldsOf(block, i, format, this.#dialect, this.#config);
    if (fields instanceof NoValue) {
      return new NoValue(withLinesNote(fields.fault!, block, i, format) ?? fields.fault);
    }
    if (isBlankRow(fields, (this.#columns?.shape.named ?? 1) > 1)) {
      if (!this.#options.keepsBlank) return SKIPPED;
      fields.fill("");
    }
    const row = this.#columns?.rowOf(fields) ?? fields;
    if (!(row instanceof NoValue)) return row;
    const fault = row.fault!;
    const text = "If the header is further down, pass `skip`.";
    const advice = this.#doubtsHeader ? { text, options: { skip: [] } } : undefined;
    return new NoValue(withLinesNote(fault, block, i, format) ?? { advice, ...fault });
  }
}
