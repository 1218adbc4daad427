import type { FoundLine } from "../../../mod.ts";
import type { CommandInput } from "../command_input.ts";
import type { Printer } from "../output.ts";
import type { Palette } from "./colours.ts";

/** Which lines find prints, and how. */
export interface PrintConfig {
  delimiter: string;
  invert: boolean;
  numbered: boolean;
  /** Whether `--` stands between lines that are not neighbours. */
  grouped: boolean;
  /** The lines of context after a selected line. */
  after: number;
  /** The most lines to select from one input. */
  most: number;
  palette: Palette | undefined;
}

/**
 * Gives a function that prints what `findLines` gives for one input as grep does, each line after its
 * `label` if it has one, with one write for each batch. That tells if there were any lines.
 */
export function foundPrinter(config: PrintConfig, output: Printer) {
  const { delimiter, invert, numbered, grouped, after, most, palette } = config;
  let hasPrinted = false;
  return async (batches: AsyncIterable<FoundLine[]>, source: CommandInput, label?: string) => {
    const isBare = label === undefined && !numbered && !grouped && !palette && most === Infinity;
    const [colon, dash, gap] = [":", "-", "--"].map((mark) => palette?.mark(mark) ?? mark);
    let selected = 0;
    let next = 0;
    /** The last line to print. It is known once the most lines have been selected. */
    let last = Infinity;
    for await (const lines of batches) {
      let text = "";
      if (isBare) {
        if (lines[0]!.line === 1) text = source.bom;
        text += lines.map(({ value }) => value).join(delimiter) + delimiter;
        selected += lines.length;
      } else {
        for (const { value, line, terms } of lines) {
          if (line > last) break;
          const isSelected = selected < most && (terms.length > 0) !== invert;
          if (isSelected && ++selected === most) last = line + after;
          const mark = isSelected ? colon! : dash!;
          if (grouped && hasPrinted && line !== next) text += `${gap}\n`;
          if (label !== undefined) text += label + mark;
          if (numbered) text += (palette ? palette.number(line) : line) + mark;
          if (line === 1) text += source.bom;
          text += palette && isSelected !== invert ? palette.matches(value, terms) : value;
          text += delimiter;
          hasPrinted = true;
          next = line + 1;
        }
      }
      await output.write(text);
      if (lines.at(-1)!.line >= last) break;
    }
    return selected > 0;
  };
}
