// Seeking in gzip. The index is kept beside the input, by the first run that needs it.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { tail } from "@chunkwise/core";
import { CompressedIndex, fromCompressed } from "@chunkwise/core/compress";
import { fromFile } from "@chunkwise/core/fs";
import { job, path } from "./tally.js";

const file = fromFile(path);
const stored = `${path}.index`;
if (job === "build" || !existsSync(stored)) {
  writeFileSync(stored, (await CompressedIndex.build(file)).toBytes());
}
if (job === "tail") {
  const index = CompressedIndex.fromBytes(readFileSync(stored));
  console.log((await tail(fromCompressed(file, index), 10)).join("\n"));
}
