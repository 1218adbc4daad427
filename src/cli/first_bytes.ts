// What the first bytes of an input tell.
import { type LineOptions, readLines } from "../../mod.ts";

/** How many of the first bytes are looked at. */
export const FIRST_BYTES = 16 * 1024;

/** Whether the input is gzip. */
export function isGzip(firstBytes: Uint8Array | null): boolean {
  return firstBytes?.[0] === 0x1f && firstBytes[1] === 0x8b;
}

/** The UTF-8 BOM, if there is one. The library drops it, and the GNU tools print it with line 1. */
export function bomOf(firstBytes: Uint8Array, { encoding = "utf-8" }: LineOptions): string {
  const found = firstBytes[0] === 0xef && firstBytes[1] === 0xbb && firstBytes[2] === 0xbf;
  return found && /utf-?8\s*$/i.test(encoding) ? "\ufeff" : "";
}

/** Whether the first bytes hold lines that end in a lone CR, and none that ends in LF. */
export async function endsLinesWithCr(
  firstBytes: Uint8Array,
  { encoding, csv }: LineOptions,
): Promise<boolean> {
  if (!firstBytes.includes(0x0d) && !isGzip(firstBytes)) return false;
  const options: LineOptions = { encoding, csv, disposition: "suffix", invalid: "replace" };
  let count = 0;
  try {
    for await (const line of readLines(firstBytes, options)) {
      if (line.endsWith("\n")) return false;
      count++;
    }
  } catch {
    // The first bytes may stop in the middle of gzip data, or of a quoted field.
  }
  return count > 1;
}
