// Finds the places where a needle may stand, by two of its bytes. One byte alone is seldom rare in text.
import { SCAN_WINDOW } from "../scan/block.ts";
import { instantiate, onFirstUse } from "../scan/wasm.ts";
import { PAIR_KERNEL_WASM } from "./pair_kernel_wasm.ts";

/** Two bytes of a needle. A byte of input matches `first` if `(byte | firstBits) === first`, and so on. */
export interface BytePair {
  first: number;
  firstBits: number;
  second: number;
  secondBits: number;
  /** How far the second stands after the first: from 0 to 2048. */
  gap: number;
}

/**
 * Gives each `i` for which the pair begins at `from + i`, before `to`. That range has `SCAN_WINDOW` bytes
 * at most, and `bytes` goes on for `gap` more. The next call overwrites the result.
 */
export type PairKernel = (
  bytes: Uint8Array,
  from: number,
  to: number,
  pair: BytePair,
) => Int32Array;

/** The kernel in plain JavaScript, for where WebAssembly is refused. */
export function portablePairKernel(): PairKernel {
  const found = new Int32Array(SCAN_WINDOW);
  return (bytes, from, to, { first, firstBits, second, secondBits, gap }) => {
    const window = bytes.subarray(from, to);
    let count = 0;
    for (let i = 0; i < window.length; i++) {
      if (firstBits === 0 && (i = window.indexOf(first, i)) < 0) break;
      if ((window[i]! | firstBits) !== first) continue;
      if ((bytes[from + i + gap]! | secondBits) === second) found[count++] = i;
    }
    return found.subarray(0, count);
  };
}

/** What the WebAssembly module exports. pair_kernel.wat explains it, and the layout of the memory. */
interface Exports {
  memory: WebAssembly.Memory;
  find(length: number, gap: number, a: number, aBits: number, b: number, bBits: number): number;
}

/** The kernel in WebAssembly SIMD, or `undefined` where that is missing or refused. */
export function simdPairKernel(): PairKernel | undefined {
  const wasm = instantiate<Exports>(PAIR_KERNEL_WASM);
  if (!wasm) return undefined;
  const input = new Uint8Array(wasm.memory.buffer, 0, SCAN_WINDOW + 4096);
  const output = new Int32Array(wasm.memory.buffer, input.length);
  return (bytes, from, to, { first, firstBits, second, secondBits, gap }) => {
    input.set(bytes.subarray(from, to + gap));
    return output.subarray(0, wasm.find(to - from, gap, first, firstBits, second, secondBits));
  };
}

/** The fastest kernel here. */
export const pairKernel: () => PairKernel = /* @__PURE__ */ onFirstUse(() =>
  simdPairKernel() ?? portablePairKernel()
);
