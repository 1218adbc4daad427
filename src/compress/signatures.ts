// deno-lint-ignore-file no-control-regex
// Tells by its first bytes whether input is compressed or binary, and in which format.
import { latin1 } from "../base/bytes.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";

/**
 * Formats by how they begin, as patterns for Latin-1 text. A line may well begin with "PK", "BZh" or
 * "%PDF", so each pattern goes on to where no text would.
 */
type Formats = Record<string, RegExp>;

const COMPRESSED: Formats = {
  "gzip, and has been decoded as text on the way": /^\x1f(\xef\xbf\xbd|\xc2\x8b)\x08/,
  xz: /^\xfd7zXZ\0/,
  bzip2: /^BZh\d(1AY&SY|\x17rE8P\x90)/,
  zip: /^PK(\x03\x04|\x05\x06|\x07\x08)/,
  lz4: /^(\x04"M|\x02!L)\x18/,
  "7z": /^7z\xbc\xaf'\x1c/,
  rar: /^Rar!\x1a\x07/,
  lzma: /^]\0\0..\xff{4}/s,
  lzip: /^LZIP\x01/,
  lzop: /^\x89LZO\0/,
  snappy: /^(\xff\x06\0\0sNaPpY|\x82SNAPPY\0)/,
  "compress (.Z)": /^\x1f\x9d[\x89-\x90]/,
};

const BINARY: Formats = {
  Parquet: /^PAR1\x15/,
  Avro: /^Obj\x01[\x02-\x1f].[a-z]/s,
  DuckDB: /^.{8}DUCK.\0\0/s,
  Arrow: /^ARROW1\0\0/,
  SQLite: /^SQLite format 3\0[^\n\r -~]/,
  PDF: /^%PDF-\d\.\d\s+(%.*[\r\n]\s*)*?(%.?[\x80-\xff]{4}|\d+ \d+ obj\s*<<)/,
  "Excel or Word (OLE)": /^\xd0\xcf\x11\xe0/,
  "Windows event log": /^ElfFile\0\0/,
  "systemd journal": /^LPKSHHRH.\0/s,
  cpio: /^07070[127][\dA-F]{70}/i,
  ar: /^!<arch>\n.{58}`\n/,
  ELF: /^\x7fELF/,
  PNG: /^\x89PNG\r/,
  GIF: /^GIF8[79]a.{0,6}[\0-\x08]/s,
  JPEG: /^\xff\xd8\xff/,
};

/** Tar begins with a file name. What gives it away is the checksum in its header of 512 bytes. */
function isTar(head: Uint8Array): boolean {
  const digits = /^ *([0-7]+)[\0 ]+$/.exec(latin1(head.subarray(148, 156)));
  if (!digits || head.length < 512 || !head.includes(0)) return false;
  const sum = head.subarray(0, 512).reduce(
    (sum, byte, i) => sum + (i >= 148 && i < 156 ? 32 : byte),
    0,
  );
  return sum === parseInt(digits[1]!, 8);
}

function nameIn(formats: Formats, head: Uint8Array): string | undefined {
  const text = latin1(head.subarray(0, 256));
  return Object.keys(formats).find((name) => formats[name]!.test(text));
}

/** The error for input that a reader of text cannot read as it is. */
export function notText(what: string, wayOut = "Unpack it", offset = 0): ChunkwiseError {
  const text = `${wayOut} first, or pass a function that does so as \`decompress\`.`;
  const details = { offset, advice: { text, options: { decompress: [] } } };
  return new ChunkwiseError("unsupported", `The input is ${what}.`, details);
}

/** The compressed formats that are built in. */
export type Compression = "gzip" | "zstd";

/** How input that begins with `head` is compressed; `undefined` if that depends on the next byte. */
export function compressionOf(head: Uint8Array, ended: boolean): Compression | false | undefined {
  const text = latin1(head.subarray(0, 4));
  if (text.startsWith("\x1f\x8b")) return "gzip";
  // The second pattern is that of a skippable frame.
  if (/^(\(\xb5\/\xfd|[P-_]\*M\x18)/.test(text)) return "zstd";
  return !ended && /^(\x1f|\((\xb5\/?)?|[P-_](\*M?)?)?$/.test(text) ? undefined : false;
}

/** Refuses, by name, input whose first bytes are those of a compressed format that is not built in. */
export function refuseCompressed(head: Uint8Array): void {
  const name = nameIn(COMPRESSED, head);
  if (name) throw notText(`compressed with ${name}`);
}

/** Refuses, by name, input whose first bytes are those of an archive or another binary format. */
export function refuseBinary(head: Uint8Array): void {
  if (isTar(head)) throw notText("a tar archive");
  const name = nameIn(BINARY, head);
  if (name) throw notText(`in the ${name} format, not text`, "Convert it");
}
