import { tail } from "../../../mod.ts";
import type { Command } from "../arguments.ts";
import { type CommandInput, linesOf } from "../command_input.ts";
import { codeOf } from "../explain.ts";
import { lineCount } from "../flag_values.ts";
import { findLastLines } from "../last_lines.ts";
import { Buffer } from "../node.ts";
import { headings } from "../operand_names.ts";
import type { Output } from "../output.ts";
import { tailFollow } from "../tail_follow.ts";

async function printFrom(source: CommandInput, first: number, output: Output): Promise<void> {
  let skip = Math.max(0, first - 1);
  for await (const lines of linesOf(source)) {
    await output.write(lines.slice(skip).join(""));
    skip = Math.max(0, skip - lines.length);
  }
}

async function printLast(source: CommandInput, n: number, output: Output): Promise<void> {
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
async function printHeld(source: CommandInput, n: number, output: Output): Promise<void> {
  // Replaced text has another byte count, so one more line is read to see if line 1 is there.
  const extra = source.options.invalid === "replace" ? 1 : 0;
  const held = await tail(source.seekable ?? source.input, n + extra, source.options);
  const lines = held.slice(-n);
  const bytes = lines.reduce((sum, line) => sum + Buffer.byteLength(line), 0);
  // If no more than a BOM comes before them, line 1 is among them.
  if (held.length < n + extra || (!extra && bytes + 3 >= source.size)) {
    await source.readFirstBytes();
    await output.write(source.bom);
  }
  for (const line of lines) await output.write(line);
}

/** `chunkwise tail`. */
export const tailCommand: Command = {
  flags: { "-n": "string", "-f": "boolean" },
  async run({ flags, operands }, common, session) {
    const count = lineCount(flags);
    if (flags.has("-f")) return await tailFollow(operands, count, common, session);
    const heading = headings(operands);
    await session.forEachOperand(operands, common, async (source) => {
      // GNU tail prints not even a heading.
      if (count.n === 0 && count.sign !== "+") return;
      await session.output.write(heading(source));
      await (count.sign === "+" ? printFrom : printLast)(source, count.n, session.output);
    });
  },
};
