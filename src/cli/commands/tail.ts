import { tail as lastOf } from "../../../mod.ts";
import type { Command } from "../arguments.ts";
import { codeOf } from "../explain.ts";
import { follow } from "../tail_follow.ts";
import { headings } from "../headings.ts";
import { findLastLines } from "../last_lines.ts";
import { linesOf } from "../lines_of.ts";
import { Buffer } from "../node.ts";
import type { Output } from "../output.ts";
import type { Source } from "../operand.ts";
import { lineCount } from "../flag_values.ts";

async function printFrom(source: Source, first: number, output: Output): Promise<void> {
  let skip = Math.max(0, first - 1);
  for await (const lines of linesOf(source)) {
    await output.write(lines.slice(skip).join(""));
    skip = Math.max(0, skip - lines.length);
  }
}

async function printLast(source: Source, n: number, output: Output): Promise<void> {
  if (!source.path || source.options.csv) return await printHeld(source, n, output);
  try {
    const { start, end } = await findLastLines(source, n);
    for await (const lines of linesOf(source, { start, end })) await output.write(lines.join(""));
  } catch (error) {
    if (codeOf(error) !== "not_seekable") throw error;
    await printHeld(source, n, output);
  }
}

/** For input that cannot be read twice, or only at the price of more requests. */
async function printHeld(source: Source, n: number, output: Output): Promise<void> {
  // Replaced text does not tell how many bytes it had, so there one more line shows what came before.
  const extra = source.options.invalid === "replace" ? 1 : 0;
  const held = await lastOf(source.seekable ?? source.input, n + extra, source.options);
  const lines = held.slice(-n);
  const bytes = lines.reduce((sum, line) => sum + Buffer.byteLength(line), 0);
  // If no more than a BOM comes before them, line 1 is among them.
  if (held.length < n + extra || (!extra && bytes + 3 >= source.size)) {
    await source.readFront();
    await output.write(source.bom);
  }
  for (const line of lines) await output.write(line);
}

/** `chunkwise tail`. */
export const tail: Command = {
  flags: { "-n": "string", "-f": "boolean" },
  async run({ flags, operands }, reading, session) {
    const count = lineCount(flags);
    if (flags.has("-f")) return await follow(operands, count, reading, session);
    const heading = headings(operands);
    await session.each(operands, reading, async (source) => {
      // GNU tail prints not even a heading.
      if (count.n === 0 && count.sign !== "+") return;
      await session.output.write(heading(source));
      await (count.sign === "+" ? printFrom : printLast)(source, count.n, session.output);
    });
  },
};
