// chunkwise's readers of values. Each job loads only its own entry.
import { fromFile } from "@chunkwise/core/fs";
import { addRecord, job, path, total } from "./tally.js";

const [reader, picks] = job.split("+");
const entry =
  await (reader === "readCsv" ? import("@chunkwise/core/csv") : import("@chunkwise/core/json"));
await entry[reader](fromFile(path), { pick: picks && ["id", "status"] }).forEach(addRecord);
console.log(total());
