import type { Command } from "../arguments.ts";
import { type CommandInput, linesOf } from "../command_input.ts";
import { lineCount } from "../flag_values.ts";
import { headings } from "../operand_names.ts";
import type { Output } from "../output.ts";

async function printFirst(source: CommandInput, n: number, output: Output): Promise<void> {
  if (n === 0) return;
  for await (const lines of linesOf(source)) {
    await output.write(lines.slice(0, n).join(""));
    if ((n -= lines.length) <= 0) return;
  }
}

async function printAllBut(source: CommandInput, n: number, output: Output): Promise<void> {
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

/** `chunkwise head`. */
export const headCommand: Command = {
  flags: { "-n": "string" },
  async run({ flags, operands }, common, session) {
    const { sign, n } = lineCount(flags);
    const heading = headings(operands);
    await session.forEachOperand(operands, common, async (source) => {
      await session.output.write(heading(source));
      await (sign === "-" ? printAllBut : printFirst)(source, n, session.output);
    });
  },
};
