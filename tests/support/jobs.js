// `jobs.js JOB FOLDER [URL]` does one job on files in a folder, and prints its result.
import process from "node:process";
import { countLines, fromUrl } from "@chunkwise/core";
import * as files from "@chunkwise/core/fs";

const [job, folder, url] = process.argv.slice(2);
const [log, out] = [`${folder}/data/app.log`, `${folder}/data/out.gz`];
const { fromFile, sortLines, writeLines } = files;

console.log(String(
  await {
    read: () => countLines(fromFile(log)),
    url: () => countLines(fromUrl(url)),
    follow: async () => (await files.followFile(log, { from: "start" }).take(3).toArray()).length,
    write: () => writeLines(log, ["a", "b", "c"]),
    append: () => writeLines(out, ["a", "b", "c"], { append: true }),
    delete: () => files.deleteLines(log, (_, number) => number <= 3),
    split: async () => (await files.splitFile(log, { lines: 1 })).length,
    sort: async () =>
      (await sortLines(fromFile(log), { maxBytes: 1, tempDir: `${folder}/temp` }).toArray()).length,
    "sort in TMPDIR": async () =>
      (await sortLines(fromFile(log), { maxBytes: 1 }).toArray()).length,
    threads: async () =>
      (await files.mapFile(`${folder}/data/large.log`, `${folder}/job.mjs`, { workers: 2 }))
        .length + 1,
  }[job](),
));
