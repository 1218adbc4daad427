// `follow_consumer.js LOG JOURNAL` copies lines to a journal, each in one entry with its checkpoint,
// and goes on after the last whole entry. It ends at the line "end".
import { Buffer } from "node:buffer";
import { appendFileSync, readFileSync, truncateSync } from "node:fs";
import process from "node:process";
import { followFile } from "@chunkwise/core/fs";

const [log, journal] = process.argv.slice(2);
const entries = readFileSync(journal, "utf8").split("\n");
entries.pop();
truncateSync(journal, entries.reduce((size, entry) => size + Buffer.byteLength(entry) + 1, 0));
const from = entries.length > 0 ? JSON.parse(entries.at(-1)).checkpoint : "start";

console.log("following");
for await (const line of followFile(log, { from, pollMs: 2 })) {
  if (line.value === "end") break;
  appendFileSync(journal, `${JSON.stringify(line)}\n`);
}
