import { type Kernel, WINDOW } from "./kernel.ts";

/** The kernel in plain JavaScript. */
export function portableKernel(): Kernel {
  const found = new Int32Array(2 * WINDOW);
  const kernel = {
    sawSecond: false,
    find(bytes: Uint8Array, from: number, to: number, first: number, second: number): Int32Array {
      const window = bytes.subarray(0, to);
      let nextFirst = first === second ? -1 : window.indexOf(first, from);
      let nextSecond = window.indexOf(second, from);
      kernel.sawSecond = nextSecond >= 0;
      let length = 0;
      while (nextFirst >= 0 || nextSecond >= 0) {
        const isFirst = nextSecond < 0 || (nextFirst >= 0 && nextFirst < nextSecond);
        const at = isFirst ? nextFirst : nextSecond;
        found[length++] = at;
        found[length++] = at + 1;
        if (isFirst) nextFirst = window.indexOf(first, at + 1);
        else nextSecond = window.indexOf(second, at + 1);
      }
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
