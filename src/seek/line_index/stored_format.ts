// The stored form of a LineIndex. docs/formats.md states it, and tests/fixtures/ holds a sample.
import { crc32 } from "../../base/crc32.ts";
import { openStoredIndex } from "../../base/stored_index.ts";
import { checkIntact, type Checkpoint } from "../../blocks/checkpoint.ts";
import { type Config, configFor } from "../../blocks/config.ts";
import type { LineOptions } from "../../blocks/options.ts";

/** The bytes in a page. It is a part of the format. */
export const PAGE = 65536;

const MAGIC = [0x43, 0x57, 0x49, 0x58];
const PREAMBLE = 12;
const ENTRY = 12;

/** All that an index knows. The three lists have one item for each page. */
export interface IndexData {
  /** Where the first page begins in the source. */
  origin: number;
  /** Where the last page ends, and a fingerprint of the source. */
  checkpoint: Checkpoint;
  /** What a line is. */
  options: LineOptions;
  /** What the CSV separator was taken to be. With this, the stored index has version 2. */
  separators: string[] | undefined;
  /** The CRC-32 of the page. */
  sums: number[];
  /** How many lines begin in it. */
  counts: number[];
  /** Where in it the first of them begins; 0 if none does. */
  firsts: number[];
}

export function encodeIndex(data: IndexData): Uint8Array {
  const { origin, checkpoint, options, separators, sums, counts, firsts } = data;
  const json = JSON.stringify({ origin, checkpoint, options, separators });
  const header = new TextEncoder().encode(json);
  const bytes = new Uint8Array(PREAMBLE + header.length + ENTRY * sums.length + 4);
  const view = new DataView(bytes.buffer);
  bytes.set(MAGIC);
  view.setUint32(4, separators ? 2 : 1, true);
  view.setUint32(8, header.length, true);
  bytes.set(header, PREAMBLE);
  let at = PREAMBLE + header.length;
  for (let page = 0; page < sums.length; page++, at += ENTRY) {
    view.setUint32(at, sums[page]!, true);
    view.setUint32(at + 4, counts[page]!, true);
    view.setUint32(at + 8, firsts[page]!, true);
  }
  view.setUint32(at, crc32(bytes.subarray(0, at)), true);
  return bytes;
}

export function decodeIndex(bytes: Uint8Array): IndexData {
  const names = { name: "a line index", builder: "LineIndex.build" };
  return openStoredIndex(bytes, {
    ...names,
    magic: MAGIC,
    preamble: PREAMBLE,
    versions: [1, 2],
    parse,
  });
}

function parse(bytes: Uint8Array, view: DataView): IndexData {
  const entries = PREAMBLE + view.getUint32(8, true);
  const header = new TextDecoder().decode(bytes.subarray(PREAMBLE, entries));
  const { origin, checkpoint, options, separators } = JSON.parse(header) as IndexData;
  checkIntact(checkpoint);
  if (!configFor("strings", options).encoding) throw new TypeError("The options are missing.");
  const isChar = (item: unknown): boolean => typeof item === "string" && [...item].length === 1;
  if (separators !== undefined && !(separators.length > 0 && separators.every(isChar))) {
    throw new TypeError("The separators are not characters.");
  }
  const length = Math.ceil((checkpoint.offset - origin) / PAGE);
  const isInside = Number.isSafeInteger(origin) && origin >= 0 && origin <= checkpoint.offset;
  if (!isInside || entries + ENTRY * length !== bytes.length) {
    throw new RangeError("The pages do not cover the indexed bytes.");
  }
  const column = (at: number): number[] =>
    Array.from({ length }, (_, page) => view.getUint32(entries + ENTRY * page + at, true));
  const pages = { sums: column(0), counts: column(4), firsts: column(8) };
  return { origin, checkpoint, options, separators, ...pages };
}

/** The config that reads the lines which an index was built with. */
export function configOf({ options, separators }: IndexData, more: LineOptions): Config {
  // Nothing is left to recognition: the checksums tell whether this is the indexed input.
  const config = configFor("strings", { ...options, ...more, decompress: false });
  if (!config.csv) return config;
  // Without `separator`, version 1 was built taking a comma, a semicolon and a tab all for one.
  separators ??= config.csv.recognises ? [",;\t"] : config.csv.separators;
  return { ...config, csv: { ...config.csv, separators, recognises: false } };
}
