import { readLines, type Span } from "../../mod.ts";
import type { Source } from "./operand.ts";

/** The lines of an input, or of a range of it, in batches and as they are to be printed. */
export async function* linesOf(source: Source, range?: Span): AsyncIterable<string[]> {
  if (range && range.start === range.end) return;
  let atFront = !range?.start;
  for await (const lines of readLines(source.input, { ...source.options, ...range }).batches()) {
    if (atFront) lines[0] = source.bom + lines[0];
    atFront = false;
    yield lines;
  }
  if (atFront && source.bom) yield [source.bom];
}
