import { readChunks, tail } from "../../../mod.ts";
import { encodePreserving } from "../../text/preserved_bytes.ts";
import { type Command, NUL_DELIMITER } from "../arguments.ts";
import { type CommandInput, linesOf } from "../command_input.ts";
import { codeOf } from "../explain.ts";
import { type Amount, AMOUNT_FLAGS, amountOf, wantsHeadings } from "../flag_values.ts";
import { withIndex } from "../index_file.ts";
import { findLastLines } from "../last_lines.ts";
import { headings } from "../operand_names.ts";
import type { Printer } from "../output.ts";
import { cut, keepLast, type Piece, printPiece } from "../pieces.ts";
import { tailFollow } from "../tail_follow.ts";
import { seekableSize, unpackedChunks } from "../unpacked_bytes.ts";

/** Prints from line or byte number `first` on. */
async function printFrom(
  pieces: AsyncIterable<Piece>,
  first: number,
  output: Printer,
): Promise<void> {
  let skip = Math.max(0, first - 1);
  for await (const piece of pieces) {
    await printPiece(cut(piece, skip), output);
    skip = Math.max(0, skip - piece.length);
  }
}

async function printLast(source: CommandInput, n: number, output: Printer): Promise<void> {
  if (!source.path || source.options.csv) return await printHeld(source, n, output);
  try {
    const { start, end } = await findLastLines(source, n);
    for await (const lines of linesOf(source, { start, end })) await output.write(lines.join(""));
  } catch (error) {
    if (codeOf(error) !== "not_seekable") throw error;
    await printHeld(source, n, output);
  }
}

/** Holds the last lines in memory, for input that cannot be read twice, or not cheaply. */
async function printHeld(source: CommandInput, n: number, output: Printer): Promise<void> {
  // The BOM is printed if line 1 is. The size of the lines tells that, unless they were changed or
  // skipped: then one more line is asked for, to see whether there is one before them.
  const { invalid, oversize = "error" } = source.options;
  const extra = invalid === "replace" || oversize !== "error" ? 1 : 0;
  const held = await tail(source.seekable ?? source.input, n + extra, source.options);
  const lines = held.slice(-n);
  const bytes = lines.reduce((sum, line) => sum + encodePreserving(line).length, 0);
  // If no more than a BOM comes before them, line 1 is among them.
  if (held.length < n + extra || (!extra && bytes + 3 >= source.size)) {
    await source.readFirstBytes();
    await output.write(source.bom);
  }
  for (const line of lines) await output.write(line);
}

async function printBytes(source: CommandInput, amount: Amount, output: Printer): Promise<void> {
  const { sign, n } = amount;
  const end = await seekableSize(source);
  if (end !== undefined) {
    const start = sign === "+" ? Math.min(Math.max(0, n - 1), end) : Math.max(0, end - n);
    const range = { start, end, onProgress: source.options.onProgress };
    for await (const chunk of readChunks(source.seekable!, range)) await output.write(chunk);
  } else if (sign === "+") await printFrom(unpackedChunks(source), n, output);
  else {
    const last = await keepLast(unpackedChunks(source), n);
    for (const piece of last) await printPiece(piece, output);
  }
}

/** `chunkwise tail`. */
export const command: Command = {
  help: `Usage: chunkwise tail [FLAGS] [INPUT...]
Prints the last lines of each input.

  -n, --lines N   N lines (default: 10), or with +N all from line N on
  -5              the same as -n 5
  -c, --bytes N   N bytes, or with +N all from byte N on
  -f, --follow    go on as the files grow, also through rotation
  -F              -f, and wait for a file that is missing
  -q, --quiet     never print the names of the inputs
  -v, --verbose   always print them

N may have a unit: K, M and G are powers of 1024, and KB, MB and GB of 1000.

Examples:
  chunkwise tail -n 5000 https://example.com/app.log
  chunkwise tail -n +2 --csv orders.csv
  chunkwise tail -F app.log error.log

`,
  flags: { ...AMOUNT_FLAGS, "-f --follow": "boolean", "-F": "boolean" },
  insteadOf: { "-z --zero-terminated": NUL_DELIMITER, "--retry": "Pass -F." },
  async run({ flags, operands }, common, session) {
    const amount = amountOf(flags);
    const { unit, sign, n } = amount;
    const heading = headings(wantsHeadings(flags, operands));
    if (flags.has("-f") || flags.has("-F")) {
      const config = { amount, heading, waits: flags.has("-F") };
      return await tailFollow(operands, config, common, session);
    }
    const notesCr = common.notesCr && unit === "lines";
    await session.forEachOperand(operands, { ...common, notesCr }, async (source) => {
      // GNU tail prints not even a heading.
      if (n === 0 && sign !== "+") return;
      await session.output.write(heading(source));
      if (unit === "lines" && sign === "+") {
        return await printFrom(linesOf(source), n, session.output);
      }
      await withIndex(
        source,
        session,
        (out) => unit === "lines" ? printLast(source, n, out) : printBytes(source, amount, out),
      );
    });
  },
};
