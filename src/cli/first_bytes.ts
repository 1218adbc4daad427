// What the first bytes of an input tell.
import { type LineOptions, readLines } from "../../mod.ts";

/** How many of them are looked at. */
export const FRONT = 16 * 1024;

/** Whether they begin gzip data. */
export function isGzip(front: Uint8Array | null): boolean {
  return front?.[0] === 0x1f && front[1] === 0x8b;
}

/** The UTF-8 BOM, if there is one. The library drops it, and the GNU tools print it with line 1. */
export function bomOf(front: Uint8Array, { encoding = "utf-8" }: LineOptions): string {
  const found = front[0] === 0xef && front[1] === 0xbb && front[2] === 0xbf;
  return found && /utf-?8\s*$/i.test(encoding) ? "\ufeff" : "";
}

/** Whether they hold lines that end in a lone CR, and none that ends in LF. */
export async function endsLinesWithCr(
  front: Uint8Array,
  { encoding, csv }: LineOptions,
): Promise<boolean> {
  if (!front.includes(0x0d) && !isGzip(front)) return false;
  const options: LineOptions = { encoding, csv, disposition: "suffix", invalid: "replace" };
  let count = 0;
  try {
    for await (const line of readLines(front, options)) {
      if (line.endsWith("\n")) return false;
      count++;
    }
  } catch {
    // They may stop in the middle of gzip data, or of a quoted field.
  }
  return count > 1;
}
