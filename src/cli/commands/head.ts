import { type Command, NUL_DELIMITER } from "../arguments.ts";
import { type CommandInput, linesOf } from "../command_input.ts";
import { AMOUNT_FLAGS, amountOf, wantsHeadings } from "../flag_values.ts";
import { headings } from "../operand_names.ts";
import type { Printer } from "../output.ts";
import { LastBytes, unpackedChunks } from "../unpacked_bytes.ts";

async function printFirst(source: CommandInput, n: number, output: Printer): Promise<void> {
  if (n === 0) return;
  for await (const lines of linesOf(source)) {
    await output.write(lines.slice(0, n).join(""));
    if ((n -= lines.length) <= 0) return;
  }
}

async function printAllBut(source: CommandInput, n: number, output: Printer): Promise<void> {
  const held: string[][] = [];
  let count = 0;
  for await (const lines of linesOf(source)) {
    held.push(lines);
    for (count += lines.length; count > n;) {
      const ready = held[0]!.splice(0, count - n);
      if (held[0]!.length === 0) held.shift();
      count -= ready.length;
      await output.write(ready.join(""));
    }
  }
}

async function printFirstBytes(source: CommandInput, n: number, output: Printer): Promise<void> {
  if (n === 0) return;
  for await (const chunk of unpackedChunks(source)) {
    await output.write(chunk.subarray(0, n));
    if ((n -= chunk.length) <= 0) return;
  }
}

async function printAllButBytes(source: CommandInput, n: number, output: Printer): Promise<void> {
  const last = new LastBytes(n);
  for await (const chunk of unpackedChunks(source)) {
    for (const ready of last.push(chunk)) await output.write(ready);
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
    const print = unit === "lines"
      ? (sign === "-" ? printAllBut : printFirst)
      : (sign === "-" ? printAllButBytes : printFirstBytes);
    const notesCr = common.notesCr && unit === "lines";
    await session.forEachOperand(operands, { ...common, notesCr }, async (source) => {
      await session.output.write(heading(source));
      await print(source, n, session.output);
    });
  },
};
