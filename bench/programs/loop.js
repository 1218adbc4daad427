// What an expert writes in place of a library. It knows nothing of CRLF, bad text or long lines.
import { Buffer } from "node:buffer";
import { openSync, readSync } from "node:fs";
import { add, addRecord, job, path, total } from "./tally.js";

const fd = openSync(path, "r");
const buffer = Buffer.allocUnsafe(65536);
for (let held = 0, read; (read = readSync(fd, buffer, held, buffer.length - held, null)) > 0;) {
  const end = buffer.lastIndexOf(10, held + read - 1);
  const lines = buffer.toString("utf8", 0, end).split("\n");
  if (job === "json") { for (let i = 0; i < lines.length; i++) addRecord(JSON.parse(lines[i])); }
  else for (let i = 0; i < lines.length; i++) add(lines[i]);
  held = buffer.copy(buffer, 0, end + 1, held + read);
}
console.log(total());
