// The fast paths for JSON in UTF-8. array_matcher.ts and parse_record.ts have their plain twins.
import { concat } from "../base/bytes.ts";
import { type Block, recordBytes, SCAN_WINDOW } from "../scan/block.ts";
import type { Matches } from "../scan/kernel.ts";
import { instantiate, onFirstUse } from "../scan/wasm.ts";
import { utf8 } from "../text/utf8.ts";
import { KERNEL_WASM } from "./kernel_wasm.ts";

type Address = "INPUT" | "CAPACITY" | "NAMES" | "MARKS" | "OTHERS" | "STRINGS" | "REST" | "TAPE";

/** What kernel.as exports. */
interface Exports extends
  Record<
    Address | "depth" | "inString" | "escapes" | "closedAt" | "otherCount" | "strings" | "rest",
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
  pick(base: number, count: number, cutsStrings: number): void;
}

const load = /* @__PURE__ */ onFirstUse(() => {
  const wasm = instantiate<Exports>(KERNEL_WASM);
  if (!wasm) return undefined;
  const { buffer } = wasm.memory;
  return {
    wasm,
    input: new Uint8Array(buffer, wasm.INPUT.value, wasm.CAPACITY.value),
    /** The input, from one byte before it. */
    bracketed: new Uint8Array(buffer, wasm.INPUT.value - 1),
    names: new Uint8Array(buffer).subarray(wasm.NAMES.value, wasm.MARKS.value),
    marks: new Int32Array(buffer, wasm.MARKS.value),
    others: new Int32Array(buffer, wasm.OTHERS.value),
    strings: new Uint8Array(buffer, wasm.STRINGS.value),
    rest: new Uint8Array(buffer, wasm.REST.value),
    tape: new Int32Array(buffer, wasm.TAPE.value),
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

/** The names to pick, and their bytes as the kernel takes them. */
export interface PackedNames {
  names: string[];
  bytes: Uint8Array;
}

/** Packs names, unless one is too long, or is inherited by every object, as `__proto__` is. */
export function packNames(given: Set<string>): PackedNames | undefined {
  // Half of a surrogate pair can only be written with an escape, and such keys are left to the twin.
  const names = [...given].filter((name) => !/\p{Cs}/u.test(name));
  const encoded = names.map((name) => utf8.encode(name)!);
  if (encoded.some(({ length }) => length > 254) || names.some((name) => name in {})) {
    return undefined;
  }
  const parts = encoded.flatMap((name) => [Uint8Array.of(name.length), name]);
  return { names, bytes: concat([...parts, Uint8Array.of(255)]) };
}

/**
 * Checks the records of a block, and gives the objects among them with only the members of these
 * names. `others` are the indexes of the rest, and of all that is bad or has an escape in a key.
 * Unless it is to `copy`, their plain strings are slices of one string, which is far the fastest.
 */
export function pickMembers(
  block: Block,
  picks: PackedNames,
  copy: boolean,
): { values: unknown[]; others: Int32Array } | undefined {
  const simd = load();
  const bytes = recordBytes(block);
  if (!simd || bytes.length > simd.input.length || picks.bytes.length > simd.names.length) {
    return undefined;
  }
  const { wasm } = simd;
  simd.input.set(bytes);
  simd.marks.set(block.marks);
  simd.names.set(picks.bytes);
  wasm.pick(block.marks[0]!, block.count, +!copy);
  const others = simd.others.subarray(0, wasm.otherCount.value);
  const strings = utf8.decode(simd.strings.subarray(0, wasm.strings.value));
  const rest = JSON.parse(utf8.decode(simd.rest.subarray(0, wasm.rest.value)));
  return {
    values: objectsFrom(simd.tape, block.count - others.length, picks.names, strings, rest),
    others,
  };
}

/**
 * For each member, the tape has the index of its name, and then where its value ends in `strings`, or
 * -1 if that is the next of `rest`. A -1 in place of a name ends an object.
 */
function objectsFrom(
  tape: Int32Array,
  count: number,
  names: string[],
  strings: string,
  rest: unknown[],
): unknown[] {
  const objects = new Array<unknown>(count);
  for (let i = 0, at = 0, start = 0, next = 0; i < count; i++, at++) {
    const object: Record<string, unknown> = objects[i] = {};
    for (; tape[at]! >= 0; at += 2) {
      const end = tape[at + 1]!;
      object[names[tape[at]!]!] = end < 0 ? rest[next++] : strings.substring(start, start = end);
    }
  }
  return objects;
}

/**
 * The lines of a block as the text of one array, if each is a candidate for one element of it. `[1` and
 * `2]` are not: the comma between them must be outside all brackets and strings, and be the only such.
 */
export function joinAsArray(block: Block): Uint8Array | undefined {
  const simd = load();
  const { bytes, marks, count } = block;
  const base = marks[0]!;
  const length = marks[2 * count - 1]! - base;
  if (!simd || length >= SCAN_WINDOW) return undefined;
  const { wasm, input, bracketed } = simd;
  input.set(bytes.subarray(base, base + length));
  for (let i = 1; i < 2 * count; i += 2) input[marks[i]! - base] = 0x2c;
  if (wasm.findCommas(length + 1, base, 0, 0, 0) !== 2 * count) return undefined;
  for (let i = 0; i < 2 * count; i += 2) if (simd.marks[i] !== marks[i + 1]) return undefined;
  bracketed[0] = 0x5b;
  bracketed[length + 1] = 0x5d;
  return bracketed.subarray(0, length + 2);
}
