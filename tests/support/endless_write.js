// `endless_write.js MODE PATH FOLDER` sorts on disk into a file, prints a line once some of that has
// been written, and then hangs. MODE says how it writes, or what it does about signals.
import process from "node:process";
import { sortLines, writeLines } from "@chunkwise/core/fs";

const [mode, path, tempDir] = process.argv.slice(2);
const stop = new AbortController();
if (mode === "own handler") process.on("SIGINT", () => setTimeout(() => process.exit(7), 100));
if (mode === "aborts") process.on("SIGTERM", () => stop.abort());

async function* lines() {
  for await (const line of sortLines(new Blob(["b\na\nc\n"]), { maxBytes: 1, tempDir })) {
    yield line;
    await new Promise((resolve) => setTimeout(resolve, 100));
    console.log("ready");
    if (mode === "exit") (globalThis.Deno ?? process).exit(7);
    await new Promise((resolve) => setTimeout(resolve, 60_000));
  }
}
await writeLines(path, lines(), {
  append: mode === "append" || mode === "aborts",
  signal: stop.signal,
})
  .catch(() => process.exit(8));
