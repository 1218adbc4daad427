// Jobs that write a file, beside the input. Each prints the size of what it wrote.
import { rmSync, statSync } from "node:fs";
import { job, path } from "./tally.js";

const output = `${path}.out`;
if (job === "pipeline") {
  const { createReadStream, createWriteStream } = await import("node:fs");
  const { createInterface } = await import("node:readline");
  const { pipeline } = await import("node:stream/promises");
  const input = createInterface({ input: createReadStream(path), crlfDelay: Infinity });
  await pipeline(async function* () {
    for await (const line of input) yield `${line}\n`;
  }, createWriteStream(output));
} else {
  const { readLines } = await import("@chunkwise/core");
  const { fromFile, sortLines, writeLines } = await import("@chunkwise/core/fs");
  await writeLines(output, (job === "sort" ? sortLines : readLines)(fromFile(path)));
}
console.log(`${statSync(output).size}`);
rmSync(output);
