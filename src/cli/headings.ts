import { nameOf } from "./operand_names.ts";
import type { Source } from "./operand.ts";

/** Gives a function for what head and tail print before lines of one of several inputs. */
export function headings(operands: string[]): (source: Source) => string {
  let last: Source | undefined;
  return (source) => {
    if (operands.length < 2 || source === last) return "";
    const gap = last ? "\n" : "";
    last = source;
    return `${gap}==> ${nameOf(source.operand)} <==\n`;
  };
}
