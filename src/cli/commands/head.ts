import type { Command } from "../arguments.ts";
import { headings } from "../headings.ts";
import { linesOf } from "../lines_of.ts";
import type { Output } from "../output.ts";
import type { Source } from "../operand.ts";
import { lineCount } from "../flag_values.ts";

async function printFirst(source: Source, n: number, output: Output): Promise<void> {
  if (n === 0) return;
  for await (const lines of linesOf(source)) {
    await output.write(lines.slice(0, n).join(""));
    if ((n -= lines.length) <= 0) return;
  }
}

async function printAllBut(source: Source, n: number, output: Output): Promise<void> {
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
export const head: Command = {
  flags: { "-n": "string" },
  async run({ flags, operands }, reading, session) {
    const { sign, n } = lineCount(flags);
    const heading = headings(operands);
    await session.each(operands, reading, async (source) => {
      await session.output.write(heading(source));
      await (sign === "-" ? printAllBut : printFirst)(source, n, session.output);
    });
  },
};
