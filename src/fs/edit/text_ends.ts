// What an append has to know of the text that a file has already: how it begins, and how it ends.
import { concat, EMPTY, hasAt } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { sleep } from "../../base/waiting.ts";
import { configFor } from "../../blocks/config.ts";
import { recogniseFormat } from "../../blocks/format.ts";
import { piecesOf } from "../../compress/decompress.ts";
import { PackedInput } from "../../compress/packed_input.ts";
import {
  type Compression,
  compressionOf,
  refuseBinary,
  refuseCompressed,
} from "../../compress/signatures.ts";
import { REPLACEMENT } from "../../text/encoding.ts";
import { RECOGNITION_BYTES } from "../../text/recognise.ts";
import { utf8 } from "../../text/utf8.ts";
import { codeOf, nodeModule } from "../node.ts";
import { readSample } from "../samples.ts";

/** How many bytes at each end are looked at. */
const END_BYTES = 32 * 1024;
const READ_BYTES = 256 * 1024;
/** How long the rest of a member is waited for. */
const WRITE_MS = 250;

/** The first and the last bytes of a text. */
export interface TextEnds {
  head: Uint8Array;
  tail: Uint8Array;
}

export const NO_TEXT: TextEnds = { head: EMPTY, tail: EMPTY };

/** The ends of a text that has grown by `bytes`. */
export function grownBy({ head, tail }: TextEnds, bytes: Uint8Array): TextEnds {
  const last = bytes.subarray(-END_BYTES);
  return {
    head: head.length < END_BYTES
      ? concat([head, bytes.subarray(0, END_BYTES - head.length)])
      : head,
    tail: concat([tail.subarray(Math.max(0, tail.length + last.length - END_BYTES)), last]),
  };
}

/** The ends of a plain file of this size. */
export function plainEnds(fd: number, size: number): TextEnds {
  return {
    head: readSample(fd, 0, Math.min(size, END_BYTES)).bytes,
    tail: readSample(fd, Math.max(0, size - END_BYTES), size).bytes,
  };
}

/** A compressed file as far as it has been checked: whole members or frames, and their text. */
export interface WholePart {
  size: number;
  ends: TextEnds;
}

/** Reads a compressed file on from a part that is known, to the end of the member at byte `end`. */
export async function checkCompressed(
  { fd, name, format }: { fd: number; name: string; format: Compression },
  { size: start, ends }: WholePart,
  end: number,
  signal: AbortSignal | undefined,
): Promise<WholePart> {
  let [position, whole, isCut] = [start, start, false];
  const read = () => readSample(fd, position, position + READ_BYTES).bytes;
  const input = new PackedInput(async () => {
    signal?.throwIfAborted();
    if (position === whole && position >= end) return undefined;
    let bytes = read();
    // Another process may be in the middle of writing a member.
    if (bytes.length === 0) bytes = await sleep(WRITE_MS, signal).then(read);
    position += bytes.length;
    isCut = bytes.length === 0;
    return isCut ? undefined : bytes;
  }, format);
  try {
    for (const pieces = piecesOf(input, Infinity);;) {
      const { done, value } = await pieces.next();
      if (done && value) throw input.trailingData();
      if (done) return { size: position, ends };
      if (value.length > 0) ends = grownBy(ends, value);
      else whole = start + input.offset;
    }
  } catch (cause) {
    if (codeOf(cause) !== `corrupt_${format}`) throw cause;
    const why = isCut && whole > 0
      ? `it is whole for its first ${whole} bytes, and the rest is cut short, as by a killed ` +
        "append. Keep a copy, and truncate it to that size."
      : `from byte ${whole} on it is not ${format}, or is damaged. Check it with \`${format} -t\`.`;
    throw new ChunkwiseError(`corrupt_${format}`, `Cannot append to ${name}: ${why}`, { cause });
  }
}

/** What a text lacks of the delimiter after its last line. It refuses one that any lines would spoil. */
export function missingLineEnd({ head, tail }: TextEnds, delimiter: string, name: string): string {
  head = head.subarray(0, RECOGNITION_BYTES);
  refuseCompressed(head);
  refuseBinary(head);
  const { encoding, bom } = recogniseFormat(head, true, configFor("strings", { delimiter }))!;
  const kind = compressionOf(head, true) || encoding.name;
  if (kind !== "utf-8") {
    const what = `Cannot append to ${name}: it holds ${kind}, which these lines would spoil.`;
    throw new ChunkwiseError("unsupported", what);
  }
  const end = new TextEncoder().encode(delimiter);
  if (head.length === bom || hasAt(tail, tail.length - end.length, end)) return "";
  // A reader takes an LF for a line end too, and a CR for the start of one.
  if (delimiter === "\r\n" && tail.at(-1) === 0x0a) return "";
  return delimiter === "\r\n" && tail.at(-1) === 0x0d ? "\n" : delimiter;
}

/** Refuses to add UTF-8 beyond ASCII to a text whose ends show another encoding. */
export function refuseSecondEncoding(
  { head, tail }: TextEnds,
  bytes: Uint8Array,
  name: string,
): void {
  const { isAscii, isUtf8 } = nodeModule("buffer");
  if (isAscii(bytes)) return;
  // The cuts at which the two samples end and begin may lie inside a character.
  const cut = tail.length < END_BYTES
    ? 0
    : Math.max(0, tail.subarray(0, 4).findIndex((byte) => byte >> 6 !== 2));
  const samples = [head.subarray(0, utf8.wholeLength(head)), tail.subarray(cut)];
  if (samples.every((sample) => isUtf8(sample))) return;
  // A few bad bytes among good characters are damage, as after a crash, and no other encoding.
  const beyondAscii = samples.map(utf8.decode).join("").replace(/\p{ASCII}/gu, "");
  if (2 * beyondAscii.replaceAll(REPLACEMENT, "").length >= beyondAscii.length) return;
  const what = `Cannot append to ${name}: it is not valid UTF-8, so it would have two encodings.`;
  const text = 'Convert it to UTF-8 first, or pass `invalid: "preserve"` to accept that.';
  throw new ChunkwiseError("unsupported", what, {
    advice: { text, options: { invalid: ["preserve"] } },
  });
}
