import {
  countLines,
  findLines,
  LineIndex,
  readLines,
  readLinesReverse,
  readRecords,
  tail,
} from "@chunkwise/core";
import { countFile, followFile, fromFile, mapFile } from "@chunkwise/core/fs";
import { add, job, path, total } from "./tally.js";

const file = fromFile(path);
const parser = new URL("./fields.js", import.meta.url);
const sum = (numbers) => numbers.reduce((a, b) => a + b);

const jobs = {
  lines: () => readLines(file).forEach(add),
  async forAwait() {
    for await (const line of readLines(file)) add(line);
  },
  rows: () => readLines(file, { csv: true }).forEach(add),
  records: () => readRecords(file).forEach(add),
  reverse: () => readLinesReverse(file).forEach(add),
  tail: async () => (await tail(file, 10)).forEach(add),
  count: () => countLines(file),
  countFile: () => countFile(path),
  index: async () => (await LineIndex.build(file)).count,
  fields: async () => (await import(parser.href)).default(readLines(file)),
  mapFields: async () => sum(await mapFile(path, parser)),
  async find() {
    const found = findLines(file, "connection refused").map(({ line, value }) =>
      `${line}:${value}`
    );
    return (await found.toArray()).join("\n");
  },
  async follow() {
    const size = await file.size();
    const stop = new AbortController();
    await followFile(path, { from: "start", signal: stop.signal }).forEach(
      ({ value, checkpoint }) => {
        add(value);
        if (checkpoint.offset === size) stop.abort();
      },
    ).catch((error) => stop.signal.aborted ? undefined : Promise.reject(error));
  },
};

console.log(`${await jobs[job]() ?? total()}`);
