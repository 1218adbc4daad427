// The library, as its users call it.
import { closeSync, openSync, readSync } from "node:fs";
import { open } from "node:fs/promises";
import * as core from "@chunkwise/core";
import * as files from "@chunkwise/core/fs";
import tallyFields from "./fields.js";
import tallyBatches, { tally, tallyEach } from "./tally.js";

const { fromFile } = files;

export const batches = ({ path }) => tallyBatches(core.readLines(fromFile(path)));
export const lines = ({ path }) => tallyEach(core.readLines(fromFile(path)));
export const records = ({ path }) => tallyBatches(core.readRecords(fromFile(path)));
export const reverse = ({ path }) => tallyBatches(core.readLinesReverse(fromFile(path)));
export const csv = ({ path }) => tallyBatches(core.readLines(fromFile(path), { csv: true }));
export const tail = async ({ path, n }) => tally(await core.tail(fromFile(path), n));
export const countLines = async ({ path }) => ({ count: await core.countLines(fromFile(path)) });
export const countFile = async ({ path }) => ({
  count: await files.countFile(path, { workers: 2 }),
});

async function mapWith(module, path) {
  const sums = await files.mapFile(path, new URL(module, import.meta.url), { workers: 2 });
  return sums.reduce((a, b) => ({ count: a.count + b.count, length: a.length + b.length }));
}

export const mapFile = ({ path }) => mapWith("./tally.js", path);
export const mapFields = ({ path }) => mapWith("./fields.js", path);
export const fields = ({ path }) => tallyFields(core.readLines(fromFile(path)));

export function smallChunks({ path }) {
  function* chunks() {
    const fd = openSync(path);
    const buffer = new Uint8Array(2 ** 20);
    for (let length; (length = readSync(fd, buffer)) > 0;) {
      for (let at = 0; at < length; at += 1024) {
        yield buffer.subarray(at, Math.min(at + 1024, length));
      }
    }
    closeSync(fd);
  }
  return tallyBatches(core.readLines(chunks(), { maxRecordBytes: Infinity }));
}

export async function findLines({ path, terms, ignoreCase }) {
  const found = await core.findLines(fromFile(path), terms, { ignoreCase }).toArray();
  return tally(found.map(({ value }) => value));
}

export async function readLine({ path }) {
  const reader = new core.ByteReader(fromFile(path));
  let count = 0;
  let length = 0;
  for (let line; (line = await reader.readLine()) !== null; count++) length += line.length;
  await reader.close();
  return { count, length };
}

export async function readByte({ path }) {
  const reader = new core.ByteReader(fromFile(path));
  let length = 0;
  while (await reader.readByte() !== null) length++;
  await reader.close();
  return { length };
}

export async function buildIndex({ path }) {
  return { count: (await core.LineIndex.build(fromFile(path))).count };
}

export async function indexSize({ path }) {
  const source = fromFile(path);
  const index = await core.LineIndex.build(source);
  return { count: index.count, amount: index.toBytes().length / await source.size() };
}

/** Adds to the result of `use(source)` the number of bytes that it read. */
async function metered(path, use) {
  const file = await open(path);
  let amount = 0;
  try {
    const result = await use({
      size: async () => (await file.stat()).size,
      async read(offset, length) {
        const { buffer, bytesRead } = await file.read(new Uint8Array(length), 0, length, offset);
        amount += bytesRead;
        return buffer.subarray(0, bytesRead);
      },
    });
    return { ...result, amount };
  } finally {
    await file.close();
  }
}

export function bisect({ path, time }) {
  const isAtOrAfter = (line) => line >= time;
  return metered(path, async (source) => ({ offset: await core.bisect(source, isAtOrAfter) }));
}

export async function readIndexed({ path, first, n }) {
  const index = await core.LineIndex.build(fromFile(path));
  return metered(path, async (source) => tally(await index.read(source, first, n)));
}
