// `slow_write.js JOB PATH` rewrites a file with a function that blocks for 20 ms on each line. It
// prints a dot for each call, so a test can count those that follow a signal.
import { writeSync } from "node:fs";
import process from "node:process";
import { joinLines, readLines } from "@chunkwise/core";
import { deleteLines, fromFile, sortLines, writeLines } from "@chunkwise/core/fs";

const [job, path] = process.argv.slice(2);

function slowly(line) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  writeSync(1, ".");
  return line;
}
function* generated() {
  for (;;) yield slowly("a");
}
const lines = readLines(fromFile(path));

await {
  map: () => writeLines(path, lines.map(slowly)),
  "async map": () => writeLines(path, lines.map((line) => Promise.resolve(slowly(line)))),
  filter: () => writeLines(path, lines.filter((line) => !slowly(line))),
  generator: () => writeLines(path, generated(), { append: true }),
  "sort key": () => writeLines(path, sortLines(joinLines(lines), { by: slowly })),
  deleteLines: () => deleteLines(path, (line) => !!slowly(line)),
}[job]();
