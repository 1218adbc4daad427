import { isBytes } from "../base/bytes.ts";
import { describe } from "../base/checks.ts";
import { type Advice, ChunkwiseError } from "../base/chunkwise_error.ts";
import { notText, refuseBinary, refuseCompressed } from "../compress/signatures.ts";
import type { ScanFormat } from "../scan/config.ts";
import type { Encoding } from "../text/encoding.ts";
import { encodingFor } from "../text/labels.ts";
import { findBom, isNoText, recogniseEncoding, recogniseIso2022 } from "../text/recognise.ts";
import { utf8 } from "../text/utf8.ts";
import type { Config } from "./config.ts";
import { csvFormatFor } from "./csv_config.ts";

/** How one input is written: a `Config`, applied to what its first bytes show. */
export interface Format extends ScanFormat, Pick<Config, "strict" | "copy"> {
  encoding: Encoding;
  /** Whether bad bytes are preserved, in spite of `strict`. That is so only in UTF-8. */
  preserves: boolean;
  /** Set if the bytes have come out of a decompressor, which may give damage as wrong bytes. */
  isUnpacked?: boolean;
  /** Whether a value includes its delimiter. */
  keepDelimiter: boolean;
}

/** The error for ISO-2022, where what a byte means depends on escapes anywhere before it. */
function statefulEncoding(name: string, advice?: Advice): ChunkwiseError {
  const what = `The input's encoding, ${name.toUpperCase()}, is unsupported.`;
  const wayOut = "Convert it to UTF-8 first, for instance with iconv.";
  return new ChunkwiseError("unsupported", `${what} ${wayOut}`, { advice });
}

/** The format of input that is in the encoding `name`, after a BOM of `bom` bytes. */
export function formatFor(name: string, bom: number, config: Config): Format {
  const { delimiter, allowCR, csv, strict } = config;
  if (name.startsWith("iso-2022")) throw statefulEncoding(name);
  const encoding = isBytes(delimiter) ? utf8 : encodingFor(name);
  function encode(chars: string, option = "delimiter"): Uint8Array {
    const bytes = encoding.encode(chars);
    if (bytes) return bytes;
    const what = `${describe(chars)} cannot be found safely in the bytes of ${name} text.`;
    const text = `Choose another \`${option}\`, or convert the input to UTF-8.`;
    throw new ChunkwiseError("unsupported", what, { advice: { text, options: { [option]: [] } } });
  }
  return {
    encoding,
    bom,
    strict,
    preserves: config.preserves && encoding === utf8,
    copy: config.copy,
    keepDelimiter: config.disposition !== "discard",
    delimiter: typeof delimiter === "string" ? encode(delimiter) : delimiter,
    allowCR,
    width: encoding.width,
    bigEndian: encoding.bigEndian,
    csv: csv && csvFormatFor(csv, encoding, encode),
    wholeLength: config.isText ? encoding.wholeLength : (bytes) => bytes.length,
  };
}

/** The characters and UTF-8 bytes that recognition takes for the end of a record. */
export function recordEndChars({ delimiter = "\n" }: Config): number[] {
  const text = delimiter as string;
  return [0x0a, 0x0d, text.charCodeAt(text.length - 1), utf8.encode(text)!.at(-1)!];
}

/**
 * The format of input that begins with `head`; `undefined` if that depends on bytes still to come,
 * of which there are none if `ended`.
 */
export function recogniseFormat(
  head: Uint8Array,
  ended: boolean,
  config: Config,
): Format | undefined {
  const { encoding, delimiter } = config;
  if (!config.isText) return formatFor(encoding ?? "utf-8", 0, config);
  const bom = findBom(head, ended, encoding);
  if (bom === undefined) return undefined;
  if (bom) return formatFor(bom.name, bom.length, config);
  if (encoding) return formatFor(encoding, 0, config);
  // Where NULs are delimiters, they say nothing about the encoding.
  if ((delimiter as string | undefined)?.includes("\0")) return formatFor("utf-8", 0, config);
  const name = recogniseEncoding(head, ended, recordEndChars(config));
  return name === undefined ? undefined : formatFor(name, 0, config);
}

/**
 * Refuses input whose first bytes show that it is not text which can be read. What a short `head` is
 * refused for, a longer one is too. `last` says that no more of the first KiB will come.
 */
export function refuseUnlessText(head: Uint8Array, last: boolean, config: Config): void {
  const { decompress, encoding, delimiter, strict } = config;
  const stateful = !encoding && recogniseIso2022(head);
  if (decompress !== false) {
    refuseCompressed(head);
    refuseBinary(head);
  }
  if (stateful) {
    const text = 'If it is UTF-8 that only quotes such text, pass `encoding: "utf-8"`.';
    throw statefulEncoding(stateful, { text, options: { encoding: ["utf-8"] } });
  }
  // Brotli and deflate have no signature. A caller who says what to expect is taken at their word.
  const expectsLines = !delimiter || delimiter === "\n" || delimiter === "\r\n";
  if (decompress === false || encoding || !expectsLines || !strict || !isNoText(head)) return;
  const format = recogniseFormat(head, last, config);
  if (!format || format.bom > 0) return;
  // A few NULs make noise look like UTF-16, but it is soon malformed as that too.
  const whole = head.subarray(0, format.encoding.wholeLength(head));
  if (format.encoding.firstInvalid(whole) < 0) return;
  throw notText("binary data, not text", "If it is compressed, as with brotli, unpack it");
}
