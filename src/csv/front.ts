// Reads what comes before the rows of a CSV input: a line such as `sep=;`, lines to skip and the
// header. It also finds the separator, and looks at the first row.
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
import { CsvMatcher } from "../scan/csv_matcher.ts";
import { declaredSeparator, SAMPLE_BYTES } from "../scan/csv_sample.ts";
import { LineMatcher } from "../scan/line_matcher.ts";
import { LOOKBEHIND } from "../scan/matcher.ts";
import { errorFor, NoValue, splitterFault } from "../values/bad_records.ts";
import { bytesOf } from "../values/read_values.ts";
import { countLineEnds } from "../values/text_lines.ts";
import { type Dialect, fieldsOf, isBlankRow, isSpaces } from "./fields.ts";
import { KeptFeed } from "./kept_feed.ts";

/** The first rows mostly settle the separator, so the sample is scanned in steps of this size. */
const SAMPLE_STEP = 1024;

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
  /** The fields of the first row that is not blank, unless that is a bad one. */
  firstRow: string[] | undefined;
  /** Whether the first rows had no separator at all, so that the comma is only assumed. */
  isAssumed: boolean;
  /** How many lines of the front lie in the reader's range. */
  linesInRange: number;
}

/** The options that say what the front is. */
export interface FrontConfig extends Omit<Dialect, "separator"> {
  separator: string | undefined;
  header: boolean;
  skip: number;
  keepsBlank: boolean;
}

/** Reads the front of one input. */
export class FrontReader {
  readonly #kept: KeptFeed;
  readonly #config: Config;
  readonly #options: FrontConfig;
  #format: Format;
  #lines = 0;
  #linesInRange = 0;

  constructor(body: Body, config: Config, options: FrontConfig) {
    this.#kept = new KeptFeed(body);
    this.#format = body.format;
    this.#config = config;
    this.#options = options;
  }

  async read(): Promise<Front> {
    const { header: hasHeader, quote, escape, trim } = this.#options;
    const declared = await this.#skipLines();
    const separator = this.#options.separator ?? declared ?? await this.#recognise();
    const dialect = { separator, quote, escape, trim };
    const { csv } = this.#format;
    this.#format = {
      ...this.#format,
      csv: csv && { ...csv, separators: [separator], recognises: false },
    };

    let header: FrontRow | undefined;
    let firstRow: string[] | undefined;
    for await (const block of this.#records(this.#format)) {
      const fields = block.fault
        ? new NoValue(splitterFault(block.fault, this.#config))
        : fieldsOf(block, 0, this.#format, dialect);
      const isTable = hasHeader && header?.fields.length !== 1;
      const isBlank = !(fields instanceof NoValue) &&
        (isBlankRow(fields) || (isTable && isSpaces(fields)));
      if (header || !hasHeader) {
        if (isBlank && !this.#options.keepsBlank) {
          this.#pass(block);
          continue;
        }
        if (!isBlank && !(fields instanceof NoValue)) firstRow = fields;
        break;
      }
      const where = {
        offset: block.start,
        line: this.#lines + 1,
        bytes: bytesOf(block, 0).slice(0, 2048),
      };
      if (fields instanceof NoValue) throw errorFor(fields.fault!, "header", where, this.#format);
      if (!isBlank) header = { fields, where };
      this.#pass(block);
    }
    const body = { feed: this.#kept.read(false), format: this.#format, offset: this.#kept.offset };
    const isAssumed = (this.#options.separator ?? declared) === undefined &&
      (header?.fields.length ?? 1) === 1 && (firstRow?.length ?? 1) === 1;
    return { body, dialect, isAssumed, header, firstRow, linesInRange: this.#linesInRange };
  }

  /** The records from the first one that has not been passed, one by one. */
  async *#records(format: Format): AsyncGenerator<Block> {
    const whole: Config = {
      ...this.#config,
      start: 0,
      end: Infinity,
      resume: undefined,
      unterminated: "keep",
      onPassed: ignore,
    };
    const blocks = new FeedBlocks(this.#kept.read(), whole, format, this.#kept.offset);
    for (let block; (block = await blocks.next());) {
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
    for await (const block of this.#records({ ...this.#format, csv: undefined })) {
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
    const { header, quote, escape } = this.#options;
    // With no quotes, NUL stands in for one.
    const csv = checkCsv({ quote: quote ?? "\0", escape, trim: this.#options.trim }, undefined);
    const { encoding, bom, width } = this.#format;
    const format = formatFor(encoding.name, bom, { ...this.#config, csv });
    const matcher = new CsvMatcher(new LineMatcher(format), {
      ...format,
      csv: { ...format.csv!, choosesAfter: header ? 2 : 1 },
    }, 0);
    const feed = this.#kept.read();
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
    const { separators } = matcher;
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
