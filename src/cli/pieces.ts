// head and tail count lines and bytes alike: both come in pieces that can be cut anywhere.
import type { Printer } from "./output.ts";

/** A batch of lines with their ends, or a chunk of bytes. */
export type Piece = string[] | Uint8Array;

/** The lines or bytes `[from, to)` of a piece. */
export function cut(piece: Piece, from: number, to?: number): Piece {
  return Array.isArray(piece) ? piece.slice(from, to) : piece.subarray(from, to);
}

export function printPiece(piece: Piece, output: Printer): Promise<void> {
  return output.write(Array.isArray(piece) ? piece.join("") : piece);
}

/** Prints all but the last `n` lines or bytes, if there is an `output`, and gives those last ones. */
export async function keepLast(
  pieces: AsyncIterable<Piece>,
  n: number,
  output?: Printer,
): Promise<Piece[]> {
  const held: Piece[] = [];
  let excess = -n;
  for await (const piece of pieces) {
    held.push(piece);
    for (excess += piece.length; excess > 0;) {
      const first = held.shift()!;
      if (first.length > excess) held.unshift(cut(first, excess));
      if (output) await printPiece(cut(first, 0, excess), output);
      excess -= Math.min(first.length, excess);
    }
  }
  return held;
}
