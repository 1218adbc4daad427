import { SCAN_WINDOW } from "./block.ts";
import { type Kernel, portableKernel } from "./portable_kernel.ts";
import { SIMD_WASM } from "./simd_wasm.ts";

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
  let wasm: Exports;
  try {
    const code = Uint8Array.from(atob(SIMD_WASM), (char) => char.charCodeAt(0));
    wasm = new WebAssembly.Instance(new WebAssembly.Module(code)).exports as unknown as Exports;
  } catch {
    return undefined;
  }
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
