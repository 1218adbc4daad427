// Random sorted files, each with options to read it by.
import { encode } from "../support/oracle.js";

/** As `sample`, for lines that each hold a number from 1 to `keys`, in order. `keyOf` reads it. */
export function sortedSample(rng, large) {
  const encoding = rng.pick(["utf-8", "utf-8", "utf-16le", "utf-16be", "utf-32be", "latin1"]);
  const hasBom = encoding !== "latin1" && rng.chance(0.5);
  const options = { disposition: rng.pick(["discard", "suffix", "prefix"]) };
  if (!hasBom) options.encoding = encoding;
  if (rng.chance(0.5)) options.delimiter = rng.pick(["\r\n", ",", "==", "aba", "\n\n", "§"]);
  if (rng.chance(0.2)) options.unterminated = "drop";
  if (rng.chance(0.3)) {
    options.maxRecordBytes = large ? 70_000 : 20;
    options.oversize = rng.pick(["skip", "truncate"]);
  }

  // In UTF-16 and UTF-32, U+270A holds the byte of LF.
  const fillers = encoding === "latin1" ? ["x", "é"] : ["x", "é", "✊", "😀"];
  const end = () => options.delimiter ?? rng.pick(["\n", "\r\n", "\r"]);
  let keys = 0;
  const lines = Array.from({ length: rng.int(0, large ? 60 : 14) }, () => {
    const length = rng.int(0, large && rng.chance(0.08) ? 90_000 : 9);
    keys += keys > 0 && rng.chance(0.3) ? 0 : 1;
    return keys + rng.pick(fillers).repeat(length);
  });
  const bare = rng.chance(0.3) ? options.disposition === "prefix" ? 0 : lines.length - 1 : -1;
  const text = lines.map((line, i) =>
    i === bare ? line : options.disposition === "prefix" ? end() + line : line + end()
  ).join("");
  const data = encode(hasBom ? "\ufeff" + text : text, encoding);
  if (rng.chance(0.3)) options.start = rng.int(0, data.length + 2);
  if (rng.chance(0.3)) options.end = rng.int(options.start ?? 0, data.length + 2);
  const saved = { encoding, bom: hasBom ? encode("\ufeff", encoding).length : 0 };
  return { data, options, saved, keys, keyOf: (line) => Number(/\d+/.exec(line)[0]) };
}
