// The input files. Each is one tile of text, repeated, so that gigabytes are written in seconds.
import { Buffer } from "node:buffer";
import { createWriteStream, existsSync, renameSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { crc32, createGzip } from "node:zlib";
import { log, orders, shortLines, worldLog } from "./texts.js";

const TILE = 4 * 2 ** 20;
const longLine = (bytes) => () => "x".repeat(bytes - 1) + "\n";

/** `mib` is the size of the text as UTF-8 when the main log has 256 MiB. */
const kinds = {
  log: { mib: 256, text: log, dated: true },
  log2MiB: { mib: 2, text: log },
  log64MiB: { mib: 64, text: log },
  log2GiB: { mib: 2048, text: log, dated: true },
  log2560MiB: { mib: 2560, text: log, dated: true },
  log5GiB: { mib: 5120, text: log, dated: true },
  world: { mib: 256, text: worldLog },
  short: { mib: 16, text: shortLines },
  crlf: { mib: 64, text: () => log({ end: "\r\n" }) },
  utf16: { mib: 64, text: log, encoding: "utf-16le" },
  gzip: { mib: 64, text: log, gzip: true },
  csv: { mib: 256, text: orders },
  longLine: { mib: 48, line: longLine },
  tenthOfLongLine: { mib: 4.8, line: longLine },
};

/** The date on the lines of the nth tile of a dated log. */
export const dateOf = (n) => new Date(Date.UTC(2020, 0, 1 + n)).toISOString().slice(0, 10);

function tileOf(next, bytes) {
  const lines = [];
  for (let size = 0; size < bytes; size += Buffer.byteLength(lines.at(-1))) lines.push(next());
  return lines.join("");
}

function* contentOf({ encoding, dated }, tile, repeats) {
  if (encoding) yield Buffer.from("\ufeff", encoding);
  const bytes = Buffer.from(tile, encoding);
  for (let n = 0; n < repeats; n++) yield dated ? withDate(bytes, dateOf(n)) : bytes;
}

function withDate(tile, date) {
  const copy = Buffer.from(tile);
  const stamp = Buffer.from(date);
  for (let at = 0; at < copy.length; at = copy.indexOf(10, at) + 1) copy.set(stamp, at);
  return copy;
}

async function create(folder, name, scale) {
  const kind = kinds[name];
  const bytes = Math.ceil(kind.mib * 2 ** 20 * scale);
  const repeats = kind.line ? 1 : Math.ceil(bytes / TILE);
  const tile = tileOf(kind.line?.(bytes) ?? kind.text(), bytes / repeats);
  // The name tells the content, so that a kept folder never serves a stale file.
  const path = join(folder, `${name}-${repeats}x${crc32(tile).toString(16)}`);
  if (!existsSync(path)) {
    const stages = [...kind.gzip ? [createGzip()] : [], createWriteStream(`${path}.part`)];
    await pipeline(contentOf(kind, tile, repeats), ...stages);
    renameSync(`${path}.part`, path);
  }
  return { tile, repeats, file: { path, encoding: kind.encoding, gzip: kind.gzip } };
}

/**
 * Gives `input(name, { sample? })`, which writes each file into `folder` when it is first wanted. A
 * sample is a smaller file of the same kind, on which a peer finds its best chunk size.
 */
export function inputsIn(folder, scale) {
  const made = new Map();
  return (name, { sample = false } = {}) => {
    const key = `${name} ${sample}`;
    const share = sample ? Math.min(1 / 4, 16 / kinds[name].mib) : 1;
    if (!made.has(key)) made.set(key, create(folder, name, scale * share));
    return made.get(key);
  };
}
