import { crc32 } from "../../base/crc32.ts";
import { kernel } from "../../scan/active_kernel.ts";

/** Deno and Bun have the processor take a CRC-32. Node looks it up in tables, as browsers must. */
const isFast = (): boolean => "Deno" in globalThis || "Bun" in globalThis;

/** As `crc32`, for at most a page, and several times as fast where that is slow. */
export function pageSum(bytes: Uint8Array, previous = 0): number {
  if (!kernel.fold || isFast() || bytes.length < 8192) return crc32(bytes, previous);
  return crc32(kernel.fold(bytes, ~previous), 0xffffffff);
}
