import { findLines } from "../../../mod.ts";
import type { Command } from "../arguments.ts";
import { wholeNumber } from "../flag_values.ts";
import { nameOf } from "../operand_names.ts";

/** `chunkwise find`. */
export const findCommand: Command = {
  flags: { "-i": "boolean", "-n": "boolean", "-A": "string", "-B": "string" },
  async run({ flags, operands: [term, ...operands] }, common, session) {
    if (term === undefined) throw new Error("find needs a TERM to look for.");
    const { delimiter, csv } = common.options;
    // As in grep, a newline separates terms, unless a record can hold one.
    const terms = delimiter === "\n" && !csv ? term.split("\n") : [term];
    const after = wholeNumber(flags, "-A", 0);
    const before = wholeNumber(flags, "-B", 0);
    const grouped = after !== undefined || before !== undefined;
    const numbered = flags.has("-n");
    const search = { after, before, ignoreCase: flags.has("-i"), disposition: "discard" } as const;
    let found = false;
    await session.forEachOperand(operands, common, async (source) => {
      const name = operands.length > 1 ? nameOf(source.operand, "(standard input)") : undefined;
      const results = findLines(source.input, terms, { ...source.options, ...search });
      let next = 0;
      for await (const lines of results.batches()) {
        let text = "";
        for (const { value, line, terms } of lines) {
          const mark = terms.length > 0 ? ":" : "-";
          if (grouped && found && line !== next) text += "--\n";
          if (name !== undefined) text += name + mark;
          if (numbered) text += line + mark;
          text += (line === 1 ? source.bom : "") + value + delimiter;
          found = true;
          next = line + 1;
        }
        await session.output.write(text);
      }
    });
    if (!found) session.status ||= 1;
  },
};
