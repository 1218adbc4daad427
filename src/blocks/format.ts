import { isBytes } from "../base/bytes.ts";
import { describe } from "../base/checks.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { Syntax } from "../scan/matcher.ts";
import type { Decoding } from "./decode.ts";
import { encodingFor } from "../text/labels.ts";
import { recognise, SAMPLE } from "../text/recognise.ts";
import { BOMS, COMPRESSED, findSignature } from "../text/signature.ts";
import { utf8 } from "../text/utf8.ts";
import type { Plan } from "./config.ts";

/** How one input is written: a plan, applied to its first bytes. */
export interface Format extends Decoding {
  /** The length of its BOM. */
  bom: number;
  syntax: Syntax;
}

/** The format of input in an encoding. */
export function formatIn(name: string, bom: number, plan: Plan): Format {
  const { delimiter, allowCR, csv, strict } = plan;
  const encoding = isBytes(delimiter) ? utf8 : encodingFor(name);
  function encode(text: string): Uint8Array {
    // In ISO-2022-JP, what a byte means depends on escapes anywhere before it.
    const bytes = name === "iso-2022-jp" ? undefined : encoding.encode(text);
    if (bytes) return bytes;
    throw new ChunkwiseError(
      "unsupported",
      `${describe(text)} cannot be found safely in the bytes of ${name} text. Choose another ` +
        "`delimiter`, or convert the input to UTF-8.",
    );
  }
  if (name === "iso-2022-jp") encode("\n");
  const syntax: Syntax = {
    delimiter: typeof delimiter === "string" ? encode(delimiter) : delimiter,
    allowCR,
    width: encoding.width,
    bigEndian: encoding.bigEndian,
    csv: csv && { quote: encode(csv.quote), separators: csv.separators.map(encode) },
  };
  return { encoding, bom, syntax, strict, keepDelimiter: plan.disposition !== "discard" };
}

/** The characters and UTF-8 bytes that recognition takes for the end of a record. */
export function endersOf({ delimiter = "\n" }: Plan): number[] {
  const text = delimiter as string;
  return [0x0a, 0x0d, text.charCodeAt(text.length - 1), utf8.encode(text)!.at(-1)!];
}

/**
 * Whether input that begins with `head` is gzip; `undefined` if that depends on bytes still to come,
 * of which there are none if `ended`. It refuses other compressed formats by name.
 */
export function isGzip(head: Uint8Array, ended: boolean): boolean | undefined {
  const found = findSignature(COMPRESSED, head, ended);
  if (!found || found[0] === "gzip") return found === undefined ? undefined : found !== null;
  throw new ChunkwiseError(
    "unsupported",
    `The input is compressed with ${found[0]}. Unpack it first, or pass a function that does so ` +
      "as `decompress`.",
    { offset: 0 },
  );
}

/** The format of input that begins with `head`, or `undefined` as for {@linkcode isGzip}. */
export function formatOf(head: Uint8Array, ended: boolean, plan: Plan): Format | undefined {
  const { encoding, delimiter } = plan;
  if (!plan.text) return formatIn(encoding ?? "utf-8", 0, plan);
  const boms = BOMS.filter(([name]) => name.startsWith(encoding ?? ""));
  const bom = findSignature(boms, head, ended);
  if (bom === undefined) return undefined;
  if (bom) return formatIn(bom[0], bom[1].length, plan);
  const name = encoding ??
    ((delimiter as string | undefined)?.includes("\0")
      ? "utf-8"
      : recognise(head.subarray(0, SAMPLE), ended || head.length >= SAMPLE, endersOf(plan)));
  return name === undefined ? undefined : formatIn(name, 0, plan);
}
