import { type Command, NUL_DELIMITER } from "../arguments.ts";
import { linesOf } from "../command_input.ts";
import { AMOUNT_FLAGS, amountOf, wantsHeadings } from "../flag_values.ts";
import { headings } from "../operand_names.ts";
import type { Printer } from "../output.ts";
import { cut, keepLast, type Piece, printPiece } from "../pieces.ts";
import { unpackedChunks } from "../unpacked_bytes.ts";

async function printFirst(pieces: AsyncIterable<Piece>, n: number, output: Printer): Promise<void> {
  if (n === 0) return;
  for await (const piece of pieces) {
    await printPiece(cut(piece, 0, n), output);
    if ((n -= piece.length) <= 0) return;
  }
}

/** `chunkwise head`. */
export const command: Command = {
  help: `Usage: chunkwise head [FLAGS] [INPUT...]
Prints the first lines of each input.

  -n, --lines N   N lines (default: 10), or with -N all but the last N
  -5              the same as -n 5
  -c, --bytes N   N bytes, or with -N all but the last N
  -q, --quiet     never print the names of the inputs
  -v, --verbose   always print them

N may have a unit: K, M and G are powers of 1024, and KB, MB and GB of 1000.

Examples:
  chunkwise head -3 events.jsonl.gz
  chunkwise head -c 1K https://example.com/app.log
  chunkwise head --csv -q -n 1 january.csv february.csv

`,
  flags: AMOUNT_FLAGS,
  insteadOf: { "-z --zero-terminated": NUL_DELIMITER },
  async run({ flags, operands }, common, session) {
    const { unit, sign, n } = amountOf(flags);
    const heading = headings(wantsHeadings(flags, operands));
    const print = sign === "-" ? keepLast : printFirst;
    const notesCr = common.notesCr && unit === "lines";
    await session.forEachOperand(operands, { ...common, notesCr }, async (source) => {
      await session.output.write(heading(source));
      await print(unit === "lines" ? linesOf(source) : unpackedChunks(source), n, session.output);
    });
  },
};
