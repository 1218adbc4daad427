// The input files. Each is one tile of text, repeated, so that gigabytes are written in seconds.
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { createWriteStream, existsSync, renameSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { crc32, createGzip } from "node:zlib";
import { events, log, orders, ORDERS_HEADER, worldLog } from "./texts.js";

/** More than zstd's window of 2 MiB, so that the repeats do not help the compression. */
const TILE_MIB = 4;

const array = { text: () => events(",\n"), top: "[\n", bottom: events("\n]\n")() };

/** `mib` is the size of the text, and `text` makes the function that gives its lines. */
const kinds = {
  log: { mib: 256, text: log },
  smallLog: { mib: 20, text: log },
  mediumLog: { mib: 64, text: log },
  bigLog: { mib: 2560, text: log },
  world: { mib: 128, text: worldLog },
  gzip: { mib: 128, text: log, gzip: true },
  zstd: { mib: 256, text: log, zstd: true },
  bigGzip: { mib: 1024, text: log, gzip: true },
  shuffled: { mib: 192, tileMib: 192, text: () => log({ shuffled: true }) },
  csv: { mib: 128, text: orders, top: ORDERS_HEADER },
  jsonLines: { mib: 256, text: events },
  array: { mib: 64, ...array },
};

async function create(folder, name) {
  const { mib, tileMib = TILE_MIB, text, gzip, zstd, top = "", bottom = "" } = kinds[name];
  const lines = [];
  for (
    let size = 0, next = text();
    size < tileMib * 2 ** 20;
    size += Buffer.byteLength(lines.at(-1))
  ) {
    lines.push(next());
  }
  const tile = Buffer.from(lines.join(""));
  // The name tells the content, so that a kept folder never serves a stale file.
  const path = join(folder, `${name}-${mib}-${crc32(tile).toString(16)}`);
  if (existsSync(path)) return path;
  const stages = [
    ...gzip ? [createGzip()] : [],
    createWriteStream(`${path}.part`, { flush: true }),
  ];
  await pipeline([top, ...Array(mib / tileMib).fill(tile), bottom], ...stages);
  if (zstd) execFileSync("zstd", ["-q", "--rm", `${path}.part`]);
  renameSync(zstd ? `${path}.part.zst` : `${path}.part`, path);
  return path;
}

/** Gives a function from the name of an input to a promise of its path in `folder`. */
export function inputsIn(folder) {
  const paths = {};
  return (name) => paths[name] ??= create(folder, name);
}
