// The fast paths for JSON in UTF-8. array_matcher.ts and parse_record.ts have their plain twins.
import { concat } from "../base/bytes.ts";
import { type Block, recordBytes } from "../scan/block.ts";
import type { Matches } from "../scan/kernel.ts";
import { instantiate, onFirstUse } from "../scan/wasm.ts";
import { utf8 } from "../text/utf8.ts";
import { KERNEL_WASM } from "./kernel_wasm.ts";

type Address = "INPUT" | "CAPACITY" | "NAMES" | "MARKS" | "OTHERS" | "OUTPUT";

/** What kernel.as exports. */
interface Exports extends
  Record<
    Address | "depth" | "inString" | "escapes" | "closedAt" | "otherCount",
    WebAssembly.Global
  > {
  memory: WebAssembly.Memory;
  findCommas(
    length: number,
    base: number,
    depth: number,
    inString: number,
    escaped: number,
  ): number;
  pick(base: number, count: number): number;
}

const load = /* @__PURE__ */ onFirstUse(() => {
  const wasm = instantiate<Exports>(KERNEL_WASM);
  if (!wasm) return undefined;
  const { buffer } = wasm.memory;
  return {
    wasm,
    input: new Uint8Array(buffer, wasm.INPUT.value, wasm.CAPACITY.value),
    names: new Uint8Array(buffer).subarray(wasm.NAMES.value, wasm.MARKS.value),
    marks: new Int32Array(buffer, wasm.MARKS.value),
    others: new Int32Array(buffer, wasm.OTHERS.value),
    output: new Uint8Array(buffer, wasm.OUTPUT.value),
  };
});

/** How far a scan of JSON has got, as far as brackets and strings go. */
export interface Nesting {
  depth: number;
  inString: boolean;
  /** Whether the last character was a backslash that escapes the next. */
  escapes: boolean;
}

/**
 * The commas at depth 0 among the bytes `[from, to)`, up to a bracket that closes at that depth, whose
 * index is `closedAt`, or else -1. Unless there is one, it brings `nesting` up to date.
 */
export function findCommas(
  bytes: Uint8Array,
  from: number,
  to: number,
  nesting: Nesting,
): { commas: Matches; closedAt: number } | undefined {
  const simd = load();
  if (!simd) return undefined;
  const { wasm, input, marks } = simd;
  input.set(bytes.subarray(from, to));
  const length = wasm.findCommas(
    to - from,
    from,
    nesting.depth,
    +nesting.inString,
    +nesting.escapes,
  );
  nesting.depth = wasm.depth.value;
  nesting.inString = wasm.inString.value !== 0;
  nesting.escapes = wasm.escapes.value !== 0;
  return { commas: marks.subarray(0, length), closedAt: wasm.closedAt.value };
}

/** Names as the kernel takes them, or `undefined` if one is too long for that. */
export function packNames(names: Set<string>): Uint8Array | undefined {
  // Half of a surrogate pair can only be written with an escape, and such keys are left to the twin.
  const encoded = [...names].filter((name) => !/\p{Cs}/u.test(name)).map((name) =>
    utf8.encode(name)!
  );
  if (encoded.some(({ length }) => length > 254)) return undefined;
  return concat([
    ...encoded.flatMap((name) => [Uint8Array.of(name.length), name]),
    Uint8Array.of(255),
  ]);
}

/**
 * Checks the records of a block, and gives the objects among them with only the members of these
 * names. `others` are the indexes of the rest, and of all that is bad or has an escape in a key.
 */
export function pickMembers(
  block: Block,
  names: Uint8Array,
): { values: unknown[]; others: Int32Array } | undefined {
  const simd = load();
  const bytes = recordBytes(block);
  if (!simd || bytes.length > simd.input.length || names.length > simd.names.length) {
    return undefined;
  }
  const { wasm, output, others } = simd;
  simd.input.set(bytes);
  simd.marks.set(block.marks);
  simd.names.set(names);
  const length = wasm.pick(block.marks[0]!, block.count);
  const values = JSON.parse(utf8.decode(output.subarray(0, length)));
  return { values, others: others.subarray(0, wasm.otherCount.value) };
}
