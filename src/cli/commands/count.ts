import { countLines } from "../../../mod.ts";
import { countFile } from "../../fs/mod.ts";
import type { Command } from "../arguments.ts";
import { wholeNumber } from "../flag_values.ts";
import { withIndex } from "../index_file.ts";
import { fs } from "../node.ts";
import { isUrl, nameOf } from "../operand_names.ts";

/** The width of the column in `wc`: enough for all the bytes, and 7 at least if some are unknown. */
function widthFor(operands: string[]): number {
  let least = 1;
  let bytes = 0;
  for (const operand of operands) {
    try {
      const stats = isUrl(operand)
        ? undefined
        : operand === "-"
        ? fs.fstatSync(0)
        : fs.statSync(operand);
      if (stats?.isFile()) bytes += stats.size;
      else least = 7;
    } catch {
      // The error is reported when this operand is opened.
    }
  }
  return Math.max(least, String(bytes).length);
}

/** `chunkwise count`. */
export const command: Command = {
  help: String.raw`Usage: chunkwise count [FLAGS] [INPUT...]
Prints the number of lines. A last line that has no end counts too.

  --workers N   use at most N threads (default: one for each core)

Examples:
  chunkwise count app.log.gz
  chunkwise count --csv orders.csv
  git ls-files -z | chunkwise count --delimiter '\0'

`,
  flags: { "--workers": "string" },
  async run({ flags, operands }, common, session) {
    const workers = wholeNumber(flags, "--workers", 1);
    const width = operands.length > 1 ? widthFor(operands) : 0;
    const print = (lines: number, name: string) =>
      session.output.write(width ? `${String(lines).padStart(width)} ${name}\n` : `${lines}\n`);
    let total = 0;
    await session.forEachOperand(
      operands,
      common,
      (source) =>
        withIndex(source, session, async (_, index) => {
          const { operand, path, input, options } = source;
          const lines = path
            ? await countFile(path, { ...options, workers, index })
            : await countLines(input, options);
          total += lines;
          await print(lines, nameOf(operand, "-"));
        }),
    );
    if (width) await print(total, "total");
  },
};
