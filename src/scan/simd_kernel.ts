import { type Kernel, WINDOW } from "./kernel.ts";
import { SIMD_WASM } from "./simd_wasm.ts";

/** See simd.wat. */
interface Exports {
  memory: WebAssembly.Memory;
  sawSecond: WebAssembly.Global;
  find(length: number, base: number, first: number, second: number): number;
  countUnits(length: number, units: number): void;
  unitsBefore(at: number): number;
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
  const { memory, sawSecond, find, countUnits, unitsBefore } = wasm;
  const input = new Uint8Array(memory.buffer, 0, WINDOW);
  const output = new Int32Array(memory.buffer, WINDOW + 64);
  return {
    get sawSecond() {
      return sawSecond.value !== 0;
    },
    find(bytes, from, to, first, second) {
      input.set(bytes.subarray(from, to));
      return output.subarray(0, find(to - from, from, first, second));
    },
    stringIndexes(bytes, indexes) {
      const result = new Int32Array(indexes.length);
      const end = indexes[indexes.length - 1]!;
      for (let from = indexes[0]!, units = 0, i = 0; i < indexes.length; from += WINDOW) {
        const to = Math.min(from + WINDOW, end);
        input.set(bytes.subarray(from, to));
        countUnits(to - from, units);
        for (; i < indexes.length && indexes[i]! <= to; i++) {
          result[i] = unitsBefore(indexes[i]! - from);
        }
        units = unitsBefore(to - from);
      }
      return result;
    },
  };
}
