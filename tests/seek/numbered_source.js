// A sorted source of any size, which is made up as it is read.
import { Buffer } from "node:buffer";

const DIGITS = 12;

/** Line `n` of such a source, from 1: its number, padded so that it has `width` bytes with its LF. */
export const numberedLine = (n, width) => String(n).padStart(DIGITS, "0").padEnd(width - 1, ".");

/** A source of `count` such lines, which counts its reads and their bytes. */
export function numberedSource(count, width) {
  return {
    reads: 0,
    bytesRead: 0,
    size: () => count * width,
    read(offset, length) {
      const piece = Buffer.alloc(Math.min(length, count * width - offset), ".");
      for (let n = Math.floor(offset / width); n * width < offset + piece.length; n++) {
        const at = n * width - offset;
        const digits = String(n + 1).padStart(DIGITS, "0").slice(Math.max(0, -at));
        piece.write(digits, Math.max(0, at), "latin1");
        piece[at + width - 1] = 0x0a;
      }
      this.reads++;
      this.bytesRead += piece.length;
      return piece;
    },
  };
}
