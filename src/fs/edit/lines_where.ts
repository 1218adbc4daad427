import { ignore } from "../../base/waiting.ts";
import { admit } from "../../blocks/admit.ts";
import { toLines } from "../../blocks/convert.ts";
import type { Layout } from "../../blocks/inspect_input.ts";
import type { Block } from "../../scan/block.ts";

/** A test of a line, which is numbered from 1. */
export type LineTest = (line: string, number: number) => boolean;

/**
 * The indexes of the lines of a block for which `test` is true. `number` is that of its first line.
 * `name` is what the caller knows the function as.
 */
export function linesWhere(
  name: string,
  test: LineTest,
  block: Block,
  number: number,
  { plan, format }: Layout,
): number[] {
  if (!admit(block, plan)) return [];
  const { values, failure } = toLines(block, format, false);
  const found: number[] = [];
  for (let i = 0; i < values.length; i++) {
    const answer: unknown = test(values[i]!, number + i);
    if (!answer) continue;
    if (typeof answer === "object" && "then" in answer) {
      // A promise counts as true, whatever it will say.
      Promise.resolve(answer).catch(ignore);
      throw new TypeError(`\`${name}\` must return true or false, not a promise.`);
    }
    found.push(i);
  }
  if (failure) throw failure.error;
  return found;
}
