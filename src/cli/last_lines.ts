import { readLines, readLinesReverse, type Span, type WithOffsets } from "../../mod.ts";
import type { CommandInput } from "./command_input.ts";
import { codeOf } from "./explain.ts";

/** Where the last lines of a file lie. */
interface LastLines extends Span {
  /** Where its whole lines end: before a last line that has no line end. */
  wholeEnd: number;
}

/** Finds the last `n` lines of a plain file, without holding them. */
export async function findLastLines(source: CommandInput, n: number): Promise<LastLines> {
  // Faults in the text are met again, in their order, when the lines are printed.
  const options = { ...source.options, invalid: "replace" } as const;
  if (options.csv) return await findForward(source, n, options);
  const found = { start: 0, end: 0, wholeEnd: 0 };
  let last: WithOffsets<string> | undefined;
  for await (const lines of readLinesReverse(source.seekable!, options).withOffsets().batches()) {
    if (!last) {
      last = lines[0]!;
      found.end = last.end;
      found.wholeEnd = last.value.endsWith(options.delimiter) ? last.end : last.start;
    }
    if (n <= lines.length) return { ...found, start: lines[n - 1]?.start ?? found.end };
    n -= lines.length;
  }
  // A file without lines may still hold a BOM.
  return last ? found : { ...found, end: source.firstBytes.length };
}

/** CSV cannot be read backward. A last row that is still being written is left out. */
async function findForward(
  source: CommandInput,
  n: number,
  options: CommandInput["options"],
): Promise<LastLines> {
  const rows = readLines(source.seekable!, { ...options, unterminated: "drop" });
  const starts: number[] = [];
  let count = 0;
  let end = 0;
  try {
    for await (const batch of rows.withOffsets().batches()) {
      for (const row of batch) {
        if (n > 0) starts[count++ % n] = row.start;
        end = row.end;
      }
    }
  } catch (error) {
    if (codeOf(error) !== "unclosed_quote") throw error;
  }
  return { start: starts[count < n ? 0 : count % n] ?? end, end, wholeEnd: end };
}
