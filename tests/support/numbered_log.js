import { closeSync, openSync, writeSync } from "node:fs";

/** `count` lines of ten bytes each with their LF, "a00000000" and up, and the text of them all. */
export function numberedLog(count, letter = "a") {
  const lines = Array.from({ length: count }, (_, i) => letter + String(i).padStart(8, "0"));
  return { lines, text: `${lines.join("\n")}\n` };
}

/** Writes a file of `size` bytes that begins and ends with `text`, and has a hole in between. */
export function writeSparse(path, size, text) {
  const file = openSync(path, "w");
  writeSync(file, text, 0);
  writeSync(file, `\n${text}`, size - text.length - 1);
  closeSync(file);
}
