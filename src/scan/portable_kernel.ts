import { type Kernel, WINDOW } from "./kernel.ts";

const ONES = 0x01010101;

/** The kernel in plain JavaScript. */
export function portableKernel(): Kernel {
  const found = new Int32Array(2 * WINDOW);
  const words = new Int32Array(WINDOW / 4);
  const input = new Uint8Array(words.buffer);
  const kernel = {
    sawSecond: false,
    // Eight bytes at a time: V8's `indexOf` looks at one, and would have to run for each of the two.
    find(bytes: Uint8Array, from: number, to: number, first: number, second: number): Int32Array {
      input.set(bytes.subarray(from, to));
      const size = to - from;
      const wanted = Math.imul(first, ONES);
      const sharedBits = ~Math.imul(first ^ second, ONES);
      let sawSecond = false;
      let length = 0;
      for (let word = 0; 4 * word < size; word += 2) {
        // A byte that may be one of them becomes 0, and only a 0 borrows.
        const a = (words[word]! ^ wanted) & sharedBits;
        const b = (words[word + 1]! ^ wanted) & sharedBits;
        if ((((a - ONES) & ~a | (b - ONES) & ~b) & ONES << 7) === 0) continue;
        for (let at = 4 * word, end = Math.min(at + 8, size); at < end; at++) {
          if (input[at] === second) sawSecond = true;
          else if (input[at] !== first) continue;
          found[length++] = from + at;
          found[length++] = from + at + 1;
        }
      }
      kernel.sawSecond = sawSecond;
      return found.subarray(0, length);
    },
    stringIndexes(bytes: Uint8Array, indexes: Int32Array): Int32Array {
      let at = indexes[0]!;
      let units = 0;
      return indexes.map((index) => {
        for (; at < index; at++) {
          const byte = bytes[at]!;
          // Continuation bytes add nothing; a four-byte character is a surrogate pair.
          if ((byte & 0xc0) !== 0x80) units += byte >= 0xf0 ? 2 : 1;
        }
        return units;
      });
    },
  };
  return kernel;
}
