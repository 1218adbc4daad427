// Random files, each with options to read it by.
import { encode, oracle } from "./oracle.js";

const DELIMITERS = [
  "\n",
  "\r\n",
  ",",
  "==",
  "aba",
  "=a=",
  "\n\n",
  "-->",
  "\tl\n",
  "€",
  "✊✊",
  "aab",
];
// In UTF-16 and UTF-32, U+270A, U+0A0D and U+0D00 hold the bytes of LF and CR.
const CHARS = [..."aab=l-> x\t,;é€😀✊\u0a0d\u0d00\u2028\ufffd\ufeff", "\n", "\r", "\r\n"];
const ENCODINGS = ["utf-16le", "utf-16be", "utf-32le", "utf-32be", "latin1"];

function randomText(rng, options, large, encoding) {
  const delimiter = options.delimiter ?? "\n";
  const quote = options.csv?.quote ?? '"';
  const separator = options.csv?.separator ?? rng.pick([...",;\t|"]);
  let parts = rng.chance(0.3) ? CHARS.filter((char) => char < "\x7f") : CHARS;
  if (rng.chance(0.3)) parts = parts.filter((char) => !char.includes("\r"));
  parts = [...parts, delimiter, delimiter, delimiter, ...delimiter];
  if (options.csv) {
    const { escape = "\\" } = options.csv;
    parts.push(quote, quote, quote + quote, separator + quote, quote + separator, "|", separator);
    parts.push(`5${quote}`, escape, escape + quote, `${separator} ${quote}`, ` \t ${quote}`);
  }
  if (encoding === "latin1") parts = parts.filter((part) => /^[\0-\xff]*$/.test(part));
  const short = (most) => Array.from({ length: rng.int(0, most) }, () => rng.pick(parts)).join("");
  if (options.csv && !large && rng.chance(0.3)) {
    // A table, perhaps with a second separator that fits as well, and so leaves a tie.
    const row = `1${separator}2${rng.pick(["", ",3", ";3"])}${delimiter}`;
    const top = rng.pick(["", "", `sep=${rng.pick([...",;|:§"])}${delimiter}`]);
    return top + row.repeat(rng.pick([0, 1, 2, 9])) + short(30);
  }
  if (!large) return short(rng.pick([3, 12, 60]));
  // Ordinary stretches, long records, and long runs of the delimiter, to cross every inner edge.
  return Array.from({ length: rng.int(2, 4) }, () =>
    rng.pick([
      () => (short(40) + "x".repeat(rng.int(100, 900))).repeat(rng.int(50, 200)),
      () => rng.pick(["x", "é"]).repeat(rng.int(60_000, 200_000)) + short(9),
      () => (delimiter.length > 1 && rng.chance(0.3) ? delimiter : "x").repeat(rng.int(1, 70_000)),
      () => short(300),
    ])()).join("");
}

/**
 * A sample: `data`, the `options` to read it with, and how it was `saved` (for the oracle). `allow`
 * switches kinds of sample on or off.
 */
export function sample(rng, allow = {}) {
  const { large = false, text = true, csv = true, range = true, limit = true, faults = true } =
    allow;
  const encoding = text && rng.chance(0.4) ? rng.pick(ENCODINGS) : "utf-8";
  const narrow = (choices) => choices.filter((part) => encoding !== "latin1" || part < "\xff");
  const options = {};
  if (rng.chance(0.55)) options.delimiter = rng.pick(narrow(DELIMITERS));
  else if (rng.chance(0.4)) options.allowCR = false;
  if (rng.chance(0.5)) options.disposition = rng.pick(["discard", "suffix", "prefix"]);
  if (rng.chance(0.3)) {
    options.unterminated = rng.pick(["keep", "drop", ...faults ? ["error"] : []]);
  }
  if (csv && (csv === "always" || rng.chance(0.25))) {
    options.csv = rng.pick([true, true, { separator: ";" }, { separator: "§", quote: "«" }]);
    if (rng.chance(0.3)) options.csv = { ...options.csv, escape: rng.pick(["\\", "¬"]) };
    if (rng.chance(0.3)) options.csv = { ...options.csv, trim: true };
  }
  if (limit && rng.chance(0.35)) {
    options.maxRecordBytes = large ? rng.pick([500, 65_536, 150_000]) : rng.int(1, 14);
    options.oversize = rng.pick([...faults ? ["error"] : [], "skip", "truncate"]);
  }

  const hasBom = text && encoding !== "latin1" && rng.chance(encoding === "utf-8" ? 0.2 : 0.6);
  if (!hasBom && encoding !== "utf-8") options.encoding = encoding;
  const body = randomText(rng, options, large, encoding);
  const data = encode(hasBom ? "\ufeff" + body : body.replace(/^\ufeff+/, ""), encoding);
  const saved = text
    ? { encoding, bom: hasBom ? encode("\ufeff", encoding).length : 0 }
    : undefined;

  const mayDamage = faults && encoding === "utf-8" && options.oversize !== "truncate";
  if (mayDamage && data.length > 4 && rng.chance(0.25)) {
    data[rng.int(3, data.length - 1)] = rng.pick([0x80, 0xc3, 0xe2, 0xed, 0xf4, 0xff]);
    if (rng.chance(0.4)) options.invalid = "replace";
  }
  if (!text && options.delimiter && rng.chance(0.5)) options.delimiter = encode(options.delimiter);

  if (range && rng.chance(0.5)) {
    const starts = options.csv && oracle(data, options, saved).map((record) => record.start);
    if (rng.chance(0.8)) options.start = starts ? rng.pick(starts) : rng.int(0, data.length + 2);
    if (rng.chance(0.8)) options.end = rng.int(options.start ?? 0, data.length + 2);
  }
  return { data, options, saved };
}
