// The fast path for CSV whose quote and separator are one byte each, with no `escape` and no `trim`.
// Without it, the core's CSV matcher finds the rows, and fields.ts splits them, to the same result.
import { type Block, recordBytes } from "../scan/block.ts";
import type { ScanFormat } from "../scan/config.ts";
import type { Matches } from "../scan/kernel.ts";
import { LineMatcher } from "../scan/line_matcher.ts";
import type { Matcher } from "../scan/matcher.ts";
import { instantiate, onFirstUse } from "../scan/wasm.ts";
import type { Dialect } from "./fields.ts";
import { KERNEL_WASM } from "./kernel_wasm.ts";

type Address =
  | "CAPACITY"
  | "MOST_COLUMNS"
  | "MARKS"
  | "WANTED"
  | "BREAKS"
  | "FIELDS"
  | "DOUBLED"
  | "OTHERS"
  | "TEXT";

/** What kernel.as exports. */
interface Exports extends
  Record<
    Address | "state" | "sawCR" | "doubledCount" | "otherCount" | "lineEndCount" | "textLength",
    WebAssembly.Global
  > {
  memory: WebAssembly.Memory;
  findLineEnds(
    length: number,
    base: number,
    quote: number,
    separator: number,
    state: number,
  ): number;
  splitRows(...numbers: number[]): number;
}

const load = /* @__PURE__ */ onFirstUse(() => {
  const wasm = instantiate<Exports>(KERNEL_WASM);
  if (!wasm) return undefined;
  const list = (name: Address): Int32Array => new Int32Array(wasm.memory.buffer, wasm[name].value);
  return {
    wasm,
    input: new Uint8Array(wasm.memory.buffer, 0, wasm.CAPACITY.value),
    marks: list("MARKS"),
    wanted: list("WANTED").subarray(0, wasm.MOST_COLUMNS.value),
    breaks: list("BREAKS"),
    fields: list("FIELDS"),
    doubled: list("DOUBLED"),
    others: list("OTHERS"),
    text: new Uint8Array(wasm.memory.buffer, wasm.TEXT.value),
  };
});

/** The bytes of the quote and the separator, if the kernel can read this format. */
function bytesFor(
  { csv, width }: ScanFormat,
  separator: string,
): [quote: number, separator: number] | undefined {
  const code = separator.charCodeAt(0);
  if (width > 1 || code > 127 || csv?.escape || csv?.trim || (csv?.quote.length ?? 1) > 1) {
    return undefined;
  }
  // With no quote, a number is given that no byte equals.
  return [csv?.quote[0] ?? -1, code];
}

/** The state in which a quote opens a field, and the bit of a state that says if one is open. */
const AT_FIELD_START = 2;
const QUOTED = 1;

/** The kernel's matcher for the ends of rows. The first row starts after `lead` bytes. */
export function rowMatcher(format: ScanFormat, lead: number): Matcher | undefined {
  const dialect = format.csv && bytesFor(format, format.csv.separators[0]!);
  const simd = dialect && load();
  if (!simd) return undefined;
  const [quote, separator] = dialect;
  const { wasm, input, breaks } = simd;
  let state = AT_FIELD_START;
  const finder = {
    sawSecond: false,
    find(bytes: Uint8Array, from: number, to: number): Matches {
      input.set(bytes.subarray(from, to));
      for (let at = 0; lead > 0 && at < to - from; at++, lead--) {
        if (input[at] === quote) input[at] = separator;
      }
      const length = wasm.findLineEnds(to - from, from, quote, separator, state);
      state = wasm.state.value;
      lines.quoted = (state & QUOTED) !== 0;
      finder.sawSecond = wasm.sawCR.value !== 0;
      return breaks.subarray(0, length);
    },
  };
  const lines = new LineMatcher(format, finder);
  return lines;
}

/** Which fields a usual row has. */
export interface RowShape {
  /** Their number, of which all from `named` on are empty. */
  width: number;
  named: number;
  /** The indexes of those that are wanted, in rising order. */
  wanted: number[];
}

/** The fields of a block. The arrays are overwritten by the next use of the kernel. */
export interface SplitRows {
  /** A 0, and then the start and end of each wanted field of each usual row, without its quotes. */
  fields: Int32Array;
  /** Set if they index into these bytes, which are ASCII: a few wanted fields, copied out of the block. */
  gathered: Uint8Array | undefined;
  /** The number of line ends, those in quotes included. */
  lineEnds: number;
  /** The numbers of those fields that hold doubled quotes. */
  doubled: Int32Array;
  /** The indexes of the other rows: those of another width, malformed, or perhaps blank. */
  others: Int32Array;
}

/** Finds the fields of a block's rows, as indexes into its `recordBytes`, if the kernel can. */
export function splitRows(
  block: Block,
  format: ScanFormat,
  { separator, trim }: Dialect,
  shape: RowShape,
): SplitRows | undefined {
  // With no quote, the format has no `csv` to tell of `trim`.
  const dialect = trim ? undefined : bytesFor(format, separator);
  const simd = dialect && load();
  const bytes = recordBytes(block);
  const { width, named, wanted } = shape;
  if (!simd || bytes.length > simd.input.length || wanted.length > simd.wanted.length) {
    return undefined;
  }
  const { wasm, fields, doubled, others } = simd;
  simd.input.set(bytes);
  simd.marks.set(block.marks);
  simd.wanted.set(wanted);
  const length = wasm.splitRows(
    bytes.length,
    block.marks[0]!,
    block.count,
    ...dialect,
    width,
    named,
    wanted.length,
  );
  const textLength = wasm.textLength.value;
  return {
    gathered: textLength < 0 ? undefined : simd.text.subarray(0, textLength),
    lineEnds: wasm.lineEndCount.value,
    fields: fields.subarray(0, length),
    doubled: doubled.subarray(0, wasm.doubledCount.value),
    others: others.subarray(0, wasm.otherCount.value),
  };
}
