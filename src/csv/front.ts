// Reads what comes before the rows of a CSV input: a line such as `sep=;`, lines to skip and the
// header. It also finds the separator, and looks at the first rows.
import { EMPTY } from "../base/bytes.ts";
import { describe } from "../base/checks.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { ignore } from "../base/waiting.ts";
import { FeedBlocks } from "../blocks/blocks.ts";
import type { Config } from "../blocks/config.ts";
import { checkCsv } from "../blocks/csv_config.ts";
import { type Format, formatFor } from "../blocks/format.ts";
import type { Body } from "../blocks/forward_blocks.ts";
import { type Block, recordBytes, sliceBlock } from "../scan/block.ts";
import type { CsvMatcher } from "../scan/csv_matcher.ts";
import { declaredSeparator, SAMPLE_BYTES } from "../scan/csv_sample.ts";
import { LOOKBEHIND } from "../scan/matcher.ts";
import { createMatcher } from "../scan/splitter.ts";
import { PeekableFeed } from "../sources/peekable_feed.ts";
import { cutToLimit, errorFor, NoValue, splitterFault } from "../values/bad_records.ts";
import { bytesOf } from "../values/read_values.ts";
import { countLineEnds } from "../values/text_lines.ts";
import { chooseAmong, type Reading } from "./close_separators.ts";
import { type Dialect, fieldsOf, isBlankRow, namedWidth, withLinesNote } from "./fields.ts";
import { type FirstRows, LateTable, lookAtFirstRows } from "./first_rows.ts";

/** The first rows mostly settle the separator, so the sample is scanned in steps of this size. */
const SAMPLE_STEP = 1024;
/** How many rows are looked at to choose between separators that are close. */
const CLOSE_ROWS = 20;

/** A row at the front, and where it is, for an error. */
export interface FrontRow {
  fields: string[];
  where: Parameters<typeof errorFor>[2];
}

/** What the front of an input has shown. */
export interface Front {
  body: Body;
  dialect: Dialect;
  header: FrontRow | undefined;
  firstRows: FirstRows;
  /** Set if the first rows had no separator at all. It has seen the rows before the reader's range. */
  lateTable: LateTable | undefined;
  /** How many lines of the front lie in the reader's range. */
  linesInRange: number;
}

/** The options of `readCsv` that say what a row is, checked and with their defaults. */
export interface RowConfig extends Omit<Dialect, "separator"> {
  separator: string | undefined;
  columns: string[] | undefined;
  pick: string[] | undefined;
  skip: number;
  keepsBlank: boolean;
}

/** Reads the front of one input. */
export class FrontReader {
  readonly #kept: PeekableFeed;
  readonly #config: Config;
  readonly #options: RowConfig;
  #format: Format;
  #lines = 0;
  #linesInRange = 0;

  constructor(body: Body, config: Config, options: RowConfig) {
    this.#kept = new PeekableFeed(body.feed, body.offset);
    this.#format = body.format;
    this.#config = config;
    this.#options = options;
  }

  async read(): Promise<Front> {
    const { columns, keepsBlank } = this.#options;
    const declared = await this.#skipLines();
    const known = this.#options.separator ?? declared;
    const dialect = { ...this.#options, separator: known ?? await this.#recognise() };
    const format = this.#format = this.#formatWith(dialect.separator);
    const header = this.#options.header ? await this.#readHeader(dialect) : undefined;
    const isTable = (columns?.length ?? namedWidth(header?.fields ?? [])) > 1;
    const rows = this.#peek(dialect, isTable, !keepsBlank);
    const firstRows = await lookAtFirstRows(rows, header?.fields, columns);
    if (firstRows.title) throw errorFor(firstRows.title, "header", header!.where, format);
    const isOneColumn = (header?.fields.length ?? 1) === 1 && (firstRows.width ?? 1) === 1;
    const lateTable = known === undefined && isOneColumn ? await this.#watchUpToRange() : undefined;
    const body = { feed: this.#kept.rest(), format, offset: this.#kept.offset };
    return { body, dialect, header, firstRows, lateTable, linesInRange: this.#linesInRange };
  }

  #formatWith(separator: string): Format {
    const { csv } = this.#format;
    return { ...this.#format, csv: csv && { ...csv, separators: [separator], recognises: false } };
  }

  /** Passes the first row that is not blank, and gives it. */
  async #readHeader(dialect: Dialect): Promise<FrontRow | undefined> {
    const format = this.#format;
    for await (const block of this.#records(format)) {
      const fields = fieldsOf(block, 0, format, dialect, this.#config);
      const bytes = bytesOf(block, 0).slice(0, 2048);
      const where = { offset: block.start, line: this.#lines + 1, bytes };
      if (fields instanceof NoValue) {
        const fault = withLinesNote(fields.fault!, block, 0, format) ?? fields.fault!;
        throw errorFor(fault, "header", where, format);
      }
      this.#pass(block);
      if (!isBlankRow(fields, true)) return { fields, where };
    }
  }

  /**
   * The next rows that are neither blank nor malformed, as far as they begin within a sample. With
   * `passesBlank`, it passes the blank rows that come first, and the sample begins after those.
   */
  async *#peek(dialect: Dialect, isTable: boolean, passesBlank = false): AsyncGenerator<string[]> {
    const format = this.#formatWith(dialect.separator);
    // All that is read here is held, so a row that is too large is not followed to its end.
    const mostKept = SAMPLE_BYTES + this.#config.maxRecordBytes;
    try {
      for await (const block of this.#records(format, mostKept)) {
        if (block.end - this.#kept.offset > mostKept) return;
        const fields = fieldsOf(block, 0, format, dialect, this.#config);
        if (fields instanceof NoValue || !isBlankRow(fields, isTable)) {
          passesBlank = false;
          if (!(fields instanceof NoValue)) yield fields;
        } else if (passesBlank) this.#pass(block);
        if (block.end - this.#kept.offset >= SAMPLE_BYTES) return;
      }
    } catch {
      // If the input has failed, that is reported after the rows before it.
    }
  }

  /** A watch that has seen the rows before the range, so that a range finds what a whole read does. */
  async #watchUpToRange(): Promise<LateTable> {
    const lateTable = new LateTable();
    const format = this.#format;
    const end = Math.min(this.#config.start, SAMPLE_BYTES);
    if (this.#kept.offset >= end) return lateTable;
    for await (const block of this.#records(format)) {
      if (block.start >= end) break;
      const bytes = bytesOf(block, 0);
      const fault = !block.fault && lateTable.check(bytes, format);
      if (fault) {
        throw errorFor(fault, "row", { offset: block.start, line: undefined, bytes }, format);
      }
      if (block.end >= end) break;
    }
    return lateTable;
  }

  /** The records from the first one that has not been passed, one by one. */
  async *#records(format: Format, mostKept?: number, config = this.#config): AsyncGenerator<Block> {
    const whole: Config = {
      ...config,
      start: 0,
      end: Infinity,
      resume: undefined,
      unterminated: "keep",
      onPassed: ignore,
    };
    const blocks = new FeedBlocks(this.#kept.peek(mostKept), whole, format, this.#kept.offset);
    for (let block; (block = await blocks.next());) {
      if (block.fault) block = cutToLimit(block, whole, format);
      for (let i = 0; i < block.count; i++) yield sliceBlock(block, i, i + 1);
    }
  }

  #pass(block: Block): void {
    const lines = countLineEnds(recordBytes(block), this.#format);
    this.#lines += lines;
    if (block.end > this.#config.start) this.#linesInRange += lines;
    this.#kept.dropBefore(block.end);
  }

  /** Passes the lines to skip, whatever their quotes, and gives the separator that a line declares. */
  async #skipLines(): Promise<string | undefined> {
    const { skip, quote, escape } = this.#options;
    let declared: string | undefined;
    // With nothing to skip, only a short first line matters, and a long one need not be gathered.
    const maxRecordBytes = Math.min(this.#config.maxRecordBytes, skip > 0 ? Infinity : 64);
    const config = { ...this.#config, maxRecordBytes };
    for await (
      const block of this.#records({ ...this.#format, csv: undefined }, Infinity, config)
    ) {
      const bytes = bytesOf(block, 0);
      const named = bytes.length < 64
        ? declaredSeparator(this.#format.encoding.decode(bytes))
        : undefined;
      const isDeclaration = this.#lines === 0 && named !== undefined && named !== quote &&
        named !== escape;
      if (isDeclaration) declared = named;
      else if (this.#lines >= skip) break;
      if (block.fault) {
        const where = { offset: block.start, line: this.#lines + 1, bytes };
        throw errorFor(splitterFault(block.fault, this.#config), "title", where, this.#format);
      }
      this.#pass(block);
      if (this.#lines >= skip) break;
    }
    return declared;
  }

  /** Scores the separators as the line readers do, on as few rows as leave one clearly ahead. */
  async #recognise(): Promise<string> {
    const { header, columns, quote, escape } = this.#options;
    // With no quotes, NUL stands in for one.
    const csv = checkCsv({ quote: quote ?? "\0", escape, trim: this.#options.trim }, undefined);
    const { encoding, bom, width } = this.#format;
    const format = formatFor(encoding.name, bom, { ...this.#config, csv });
    format.csv!.earlyChoice = { rows: header ? 2 : 1, leastFields: columns?.length ?? 1 };
    const matcher = createMatcher(format) as CsvMatcher;
    const feed = this.#kept.peek();
    const sample = new Uint8Array(SAMPLE_BYTES + 2 * LOOKBEHIND);
    for (let length = 0, scanned = 0; !matcher.separators;) {
      // If the input has failed, that is reported after the rows before it.
      const chunk = await feed.next().catch(() => undefined);
      const added = (chunk ?? EMPTY).subarray(0, sample.length - length);
      sample.set(added, length);
      length += added.length;
      const end = length - length % width;
      do {
        const to = Math.min(end, scanned + SAMPLE_STEP);
        matcher.scan(sample, scanned, to, to === end && (!chunk || length === sample.length));
        scanned = to;
      } while (scanned < end && !matcher.separators);
    }
    const readings: Reading[] = [];
    for (const separator of matcher.closeSeparators) {
      const rows: string[][] = [];
      for await (const row of this.#peek({ ...this.#options, separator }, true)) {
        if (rows.push(row) === CLOSE_ROWS) break;
      }
      readings.push({ separator, rows });
    }
    const separators = chooseAmong(readings, matcher.separators, header, columns?.length);
    if (separators.length === 1) return separators[0]!;
    const what = `The first rows fit each of ${
      separators.map(describe).join(", ")
    } as the separator.`;
    const advice = {
      text: "Pass the right one as `separator`.",
      options: { separator: separators },
    };
    throw new ChunkwiseError("unsupported", what, { offset: this.#kept.offset, advice });
  }
}
