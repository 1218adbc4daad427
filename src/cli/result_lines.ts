import { writeLines } from "../fs/mod.ts";
import { codeOf, explain } from "./explain.ts";
import { interruptible } from "./interruptible.ts";
import { fs } from "./node.ts";
import type { Printer } from "./output.ts";

/**
 * Prints lines that have no ends, or writes them to the file that `-o` names. That file is replaced
 * only once the last line has come, so it may be an input.
 */
export async function deliverLines(
  batches: AsyncIterable<string[]>,
  { delimiter, path }: { delimiter: string; path: string | undefined },
  output: Printer,
): Promise<void> {
  async function* blocks(): AsyncIterable<string> {
    for await (const lines of batches) if (lines.length > 0) yield lines.join(delimiter);
  }
  if (path === undefined) {
    for await (const block of blocks()) await output.write(block + delimiter);
    return;
  }
  const write = (signal?: AbortSignal) =>
    writeLines(path, blocks(), { delimiter, multiline: true, invalid: "preserve", signal });
  try {
    // A pipe or a device has nothing to undo, and an abort would wait for a write that blocks.
    const isInPlace = fs.statSync(path, { throwIfNoEntry: false })?.isFile() === false;
    await (isInPlace ? write() : interruptible(write));
  } catch (error) {
    // The error of an input has been put into words already, and has no code.
    throw codeOf(error) ? new Error(`Cannot write ${path}: ${explain(error)}`) : error;
  }
}
