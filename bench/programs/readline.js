import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { add, addEvents, job, path, total } from "./tally.js";

let input = createReadStream(path);
if (job === "gzip") input = input.pipe((await import("node:zlib")).createGunzip());
if (job === "zstd") input = input.pipe((await import("node:zlib")).createZstdDecompress());
const lines = createInterface({ input, crlfDelay: Infinity });
if (job === "forAwait") { for await (const line of lines) add(line); }
else await addEvents(lines, "line", "close");
console.log(total());
