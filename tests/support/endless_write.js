// Sorts on disk into a file, prints a line once some of that has been written, and then hangs.
import process from "node:process";
import { sortLines, writeLines } from "@chunkwise/core/fs";

const [mode, path, tempDir] = process.argv.slice(2);
if (mode === "own handler") process.on("SIGINT", () => setTimeout(() => process.exit(7), 100));

async function* lines() {
  for await (const line of sortLines(new Blob(["b\na\nc\n"]), { maxBytes: 1, tempDir })) {
    yield line;
    await new Promise((resolve) => setTimeout(resolve, 100));
    console.log("ready");
    if (mode === "exit") (globalThis.Deno ?? process).exit(7);
    await new Promise((resolve) => setTimeout(resolve, 60_000));
  }
}
await writeLines(path, lines(), { append: mode === "append" });
