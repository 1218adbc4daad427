import { partition, readLines, readLinesReverse, type SeekableSource } from "../../../mod.ts";
import { fromFile } from "../../fs/mod.ts";
import type { Command } from "../arguments.ts";
import type { CommandInput } from "../command_input.ts";
import { codeOf } from "../explain.ts";
import { withIndex } from "../index_file.ts";
import type { Printer } from "../output.ts";
import { withTempCopy } from "../temp_copy.ts";

type Options = CommandInput["options"];

/** CSV cannot be read backward, so one pass finds ranges of whole rows, and each is read forward. */
async function* rowsReverse(input: SeekableSource, options: Options): AsyncIterable<string[]> {
  const ranges = await partition(input, { ...options, bytes: 256 * 1024 });
  const totalBytes = ranges.at(-1)?.end ?? 0;
  for (const range of ranges.reverse()) {
    const rows = await readLines(input, { ...options, ...range, onProgress: undefined }).toArray();
    if (rows.length === 0) continue;
    // GNU tac joins a last line that has no end to the one before it, which would spoil two rows.
    if (!rows.at(-1)!.endsWith(options.delimiter)) rows.push(rows.pop() + options.delimiter);
    options.onProgress?.({ bytesRead: totalBytes - range.start, totalBytes });
    yield rows.reverse();
  }
}

/** Gives false, with nothing printed, if the input cannot seek. */
async function printReverse(
  input: SeekableSource,
  source: CommandInput,
  output: Printer,
): Promise<boolean> {
  const { options } = source;
  const batches = options.csv
    ? rowsReverse(input, options)
    : readLinesReverse(input, options).batches();
  // Any batch may prove to have ended with line 1, to which the BOM belongs.
  let held = "";
  try {
    for await (const lines of batches) {
      lines.unshift(held);
      held = lines.pop()!;
      await output.write(lines.join(""));
    }
    held = source.bom + held;
    return true;
  } catch (error) {
    if (held === "" && codeOf(error) === "not_seekable") return false;
    throw error;
  } finally {
    await output.write(held);
  }
}

async function printInput(source: CommandInput, output: Printer): Promise<void> {
  // CSV from a URL is copied first: each range would be a request, perhaps for another version.
  if (source.seekable && (source.path || !source.options.csv)) {
    await source.readFirstBytes();
    if (await printReverse(source.seekable, source, output)) return;
  }
  await withTempCopy(source, {}, ({ file }) => printReverse(fromFile(file), source, output));
}

/** `chunkwise tac`. */
export const command: Command = {
  help: `Usage: chunkwise tac [FLAGS] [INPUT...]
Prints the lines of each input, last first. What cannot be read backward, such
as a pipe or a compressed file that has no index, is first copied to TMPDIR.

Examples:
  chunkwise tac app.log | chunkwise find -m 1 boot
  chunkwise tac --csv orders.csv

`,
  flags: {},
  insteadOf: { "-s": "Pass --delimiter." },
  run: ({ operands }, common, session) =>
    session.forEachOperand(
      operands,
      common,
      (source) => withIndex(source, session, (output) => printInput(source, output)),
    ),
};
