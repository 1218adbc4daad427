// What a record is, written naively over a whole buffer. It shares no code with the library.
import { Buffer } from "node:buffer";
import { csvRecordEnds } from "./csv_oracle.js";

/** Text in "utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be" or "latin1". */
export function encode(text, encoding = "utf-8") {
  if (encoding === "utf-16be") return new Uint8Array(Buffer.from(text, "utf16le").swap16());
  if (!encoding.startsWith("utf-32")) return new Uint8Array(Buffer.from(text, encoding));
  const bytes = Buffer.from(Uint32Array.from(text, (char) => char.codePointAt(0)).buffer);
  return new Uint8Array(encoding === "utf-32be" ? bytes.swap32() : bytes);
}

/** The reverse of `encode`. Only UTF-8 may be malformed. */
function decode(bytes, encoding) {
  const copy = Buffer.from(bytes);
  if (encoding === "utf-8") return new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  if (encoding === "utf-16be") return copy.swap16().toString("utf16le");
  if (!encoding.startsWith("utf-32")) return copy.toString(encoding);
  const points = new Uint32Array(
    new Uint8Array(encoding === "utf-32be" ? copy.swap32() : copy).buffer,
  );
  return Array.from(points, (point) => String.fromCodePoint(point)).join("");
}

/** Every record: its span, its first byte, and the part of it that is not delimiter. */
function cut(bytes, options, encoding, bom) {
  const { delimiter, allowCR = true, disposition, csv } = options;
  const width = encode("a", encoding).length;
  const toBytes = (text) => typeof text === "string" ? encode(text, encoding) : text;
  const delimiters = (delimiter ? [delimiter] : ["\r\n", "\n", ...allowCR ? ["\r"] : []]).map(
    toBytes,
  );
  const delimiterAt = (at) =>
    delimiters.find((part) => bytes[at] === part[0] && part.every((b, i) => bytes[at + i] === b));
  function plainEnd(at) {
    while (at < bytes.length && !delimiterAt(at)) at += width;
    return { at: Math.min(at, bytes.length), length: delimiterAt(at)?.length };
  }
  const toText = (part) => decode(part, encoding);
  const endFrom = csv
    ? csvRecordEnds({ bytes, bom, width, csv, delimiterAt, toBytes, toText })
    : plainEnd;

  const records = [];
  for (let open = { start: 0, first: bom, body: bom };;) {
    const { at, length, quoted, unclear } = endFrom(open.body);
    const end = disposition === "prefix" || !length ? at : at + length;
    const record = { ...open, bodyEnd: at, end, terminated: !!length, quoted, unclear };
    if (end > open.first) records.push(record);
    if (!length) return records;
    open = { start: end > open.first ? end : 0, first: end, body: at + length };
  }
}

/** The longest prefix that is well-formed, as a number of bytes. */
function validLength(bytes, encoding) {
  if (encoding !== "utf-8") return bytes.length;
  const text = decode(bytes, encoding);
  let at = 0;
  for (const char of text.includes("\ufffd") ? text : []) {
    if (char === "\ufffd" && bytes.subarray(at, at + 3).join() !== "239,191,189") return at;
    at += Buffer.byteLength(char);
  }
  return bytes.length;
}

/** The bytes of the whole characters among the first `limit` of well-formed text. */
function truncate(bytes, limit, encoding) {
  let length = 0;
  for (const char of decode(bytes, encoding)) {
    const size = encode(char, encoding).length;
    if (length + size > limit) break;
    length += size;
  }
  return bytes.subarray(0, length);
}

/**
 * The records in range, each `{ start, end }` with a `value`, a `fault`, or neither if it is
 * skipped. `saved` says how the text was saved; without it, values are bytes.
 */
export function oracle(bytes, options = {}, saved = undefined) {
  const { encoding = "utf-8", bom = 0 } = saved ?? {};
  const { start: from = 0, end: to = Infinity, maxRecordBytes: limit = Infinity } = options;
  const { disposition = "discard", unterminated = "keep", oversize = "error" } = options;
  return cut(bytes, options, encoding, bom).flatMap((record) => {
    const { start, end, first, body, bodyEnd, quoted, unclear } = record;
    const fault = (
      code,
      offset = start,
    ) => [{ start, end, quoted, unclear, fault: { code, offset } }];
    const tooLarge = bodyEnd - body > limit;
    const lacksEnd = !record.terminated && disposition !== "prefix";
    if (start < from || start >= to) return [];
    if (tooLarge && oversize === "error") return fault("record_too_large");
    if (unclear) return fault("unsupported");
    if (quoted) return fault("unclosed_quote");
    if (lacksEnd && unterminated === "drop") return [];
    if (lacksEnd && unterminated === "error") return fault("unterminated");
    if (tooLarge && oversize === "skip") return [{ start, end, oversize: true }];

    let kept = bytes.subarray(body, bodyEnd);
    if (tooLarge) kept = saved ? truncate(kept, limit, encoding) : kept.subarray(0, limit);
    const after = bytes.subarray(bodyEnd, disposition === "suffix" ? end : bodyEnd);
    const value = new Uint8Array(Buffer.concat([bytes.subarray(first, body), kept, after]));
    const valid = saved && options.invalid !== "replace" ? validLength(value, encoding) : Infinity;
    if (valid < value.length) return fault("invalid_encoding", first + valid);
    return [{ start, end, oversize: tooLarge, value: saved ? decode(value, encoding) : value }];
  });
}

/** What a reader gives that meets these records in this order. */
export function outcomeOf(records) {
  const stop = records.findIndex((record) => record.fault);
  const met = stop < 0 ? records : records.slice(0, stop);
  return {
    items: met.filter((record) => "value" in record).map(({ value, start, end }) => ({
      value,
      start,
      end,
    })),
    oversize: met.filter((record) => record.oversize).map(({ start, end }) => ({ start, end })),
    fault: records[stop]?.fault,
  };
}
