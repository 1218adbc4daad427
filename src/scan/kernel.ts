import { SCAN_WINDOW } from "./block.ts";
import { SIMD_WASM } from "./simd_wasm.ts";
import { instantiate } from "./wasm.ts";

/**
 * Matches, as pairs of indexes: start, end, start, end. The array is shared: the next search by
 * anyone overwrites it.
 */
export type Matches = Int32Array;

/** The loops that touch every byte. The SIMD kernel must give the results of the portable one. */
interface Kernel {
  /** Every byte equal to `first` or `second` in `[from, to)`, at most `SCAN_WINDOW` bytes. */
  find(bytes: Uint8Array, from: number, to: number, first: number, second: number): Matches;
  /** Whether the last `find` met `second`. */
  readonly sawSecond: boolean;
  /**
   * Turns ascending indexes into valid UTF-8 into indexes into the string that it decodes to, where
   * decoding starts at the first of them. The next call may overwrite the result.
   */
  stringIndexes(bytes: Uint8Array, indexes: Int32Array): Int32Array;
  /**
   * Shrinks 8 to 64 KiB to about 5 KB whose CRC-32, from a register of 0, is that of `bytes` from a
   * register of `seed`. The next call overwrites the result. Only the SIMD kernel gains by this.
   */
  fold?(bytes: Uint8Array, seed: number): Uint8Array;
}

/** The kernel in plain JavaScript, for where WebAssembly is refused. */
export function portableKernel(): Kernel {
  const found = new Int32Array(2 * SCAN_WINDOW);
  const kernel = {
    sawSecond: false,
    // One search for each of the two bytes. Each goes on from its own last hit and ends with the new
    // bytes, so time stays linear, also when one of the two never occurs.
    find(bytes: Uint8Array, from: number, to: number, first: number, second: number): Matches {
      const newBytes = bytes.subarray(from, to);
      let firstAt = first === second ? -1 : newBytes.indexOf(first);
      let secondAt = newBytes.indexOf(second);
      let length = 0;
      kernel.sawSecond = secondAt >= 0;
      while (firstAt >= 0 || secondAt >= 0) {
        const isFirst = secondAt < 0 || (firstAt >= 0 && firstAt < secondAt);
        const at = isFirst ? firstAt : secondAt;
        found[length++] = from + at;
        found[length++] = from + at + 1;
        if (isFirst) firstAt = newBytes.indexOf(first, at + 1);
        else secondAt = newBytes.indexOf(second, at + 1);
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

/** What the WebAssembly module exports. simd.wat explains each, and the layout of the memory. */
interface Exports {
  memory: WebAssembly.Memory;
  sawSecond: WebAssembly.Global;
  find(length: number, base: number, first: number, second: number): number;
  stringIndexes(length: number, base: number, units: number, count: number): void;
  fold(end: number, seed: number): void;
}

/** The kernel in WebAssembly SIMD, or `undefined` where that is missing or refused. */
export function simdKernel(): Kernel | undefined {
  const wasm = instantiate<Exports>(SIMD_WASM);
  if (!wasm) return undefined;
  const { memory, sawSecond, find, stringIndexes, fold } = wasm;
  const input = new Uint8Array(memory.buffer, 0, SCAN_WINDOW);
  const output = new Int32Array(memory.buffer, SCAN_WINDOW + 64);
  const places = new Int32Array(memory.buffer, 102400);
  let result = new Int32Array(0);
  return {
    get sawSecond() {
      return sawSecond.value !== 0;
    },
    find(bytes, from, to, first, second) {
      input.set(bytes.subarray(from, to));
      return output.subarray(0, find(to - from, from, first, second));
    },
    stringIndexes(bytes, indexes) {
      if (result.length < indexes.length) result = new Int32Array(2 * indexes.length);
      const end = indexes[indexes.length - 1]!;
      for (let from = indexes[0]!, units = 0, i = 0; i < indexes.length; from += SCAN_WINDOW) {
        const to = Math.min(from + SCAN_WINDOW, end);
        let next = indexes.length;
        while (indexes[next - 1]! > to) next--;
        const count = next - i;
        input.set(bytes.subarray(from, to));
        places.set(indexes.subarray(i, next));
        places[count] = to;
        stringIndexes(to - from, from, units, count + 1);
        result.set(places.subarray(0, count), i);
        units = places[count]!;
        i = next;
      }
      return result.subarray(0, indexes.length);
    },
    fold(bytes, seed) {
      const end = (bytes.length - 4800) & ~15;
      input.set(bytes);
      fold(end, seed);
      return input.subarray(end, bytes.length);
    },
  };
}

/** The fastest kernel here. It is chosen at load time, the only time an edge worker may compile. */
export const kernel: Kernel = /* @__PURE__ */ simdKernel() ?? /* @__PURE__ */ portableKernel();
