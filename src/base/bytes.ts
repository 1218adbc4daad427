/** No bytes. */
export const EMPTY: Uint8Array = new Uint8Array(0);

/** Like `instanceof Uint8Array`, but also for arrays from another realm, such as a test sandbox. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array";
}

/** A `Uint8Array` on the same memory, never Node's `Buffer`, whose `slice` does not copy. */
export function plainView(bytes: Uint8Array): Uint8Array {
  if (bytes.constructor === Uint8Array) return bytes;
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * An array to read a file into. It starts well inside its memory: a large allocation begins 16 bytes
 * into a page, and AMD's Zen 3 copies from the page cache to just such an address four times slower.
 */
export function readBuffer(length: number): Uint8Array {
  return new Uint8Array(256 + length).subarray(256);
}

/** Copies the pieces into one new array. */
export function concat(pieces: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    joined.set(piece, at);
    at += piece.length;
  }
  return joined;
}

/** A few bytes as a string with a character for each, for a pattern to be tested on. */
export function latin1(bytes: Uint8Array): string {
  return String.fromCharCode.apply(null, bytes as unknown as number[]);
}

/** Whether all of `expected` stands in `bytes` at index `at`. */
export function hasAt(bytes: Uint8Array, at: number, expected: ArrayLike<number>): boolean {
  if (at < 0 || at + expected.length > bytes.length) return false;
  for (let i = 0; i < expected.length; i++) if (bytes[at + i] !== expected[i]) return false;
  return true;
}

/** The code unit of `width` bytes at index `at`. */
export function unitAt(bytes: Uint8Array, at: number, width: number, bigEndian: boolean): number {
  let unit = 0;
  for (let i = 0; i < width; i++) unit = unit * 256 + bytes[at + (bigEndian ? i : width - 1 - i)]!;
  return unit;
}

/** Binary search: the first index in `[low, high)` from which on `test` is true, or `high`. */
export function firstTrue(low: number, high: number, test: (index: number) => boolean): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
