// Prints a line, writes 2 MB of lines to a path, and prints another.
import process from "node:process";
import { writeLines } from "@chunkwise/core/fs";

console.log("before");
await writeLines(process.argv[2], Array(300_000).fill("a line"));
console.log("after");
