// What the stored forms of all indexes share: a signature, a version, and a CRC-32 at the end.
import { hasAt } from "./bytes.ts";
import { ChunkwiseError } from "./chunkwise_error.ts";
import { crc32 } from "./crc32.ts";

/** One kind of stored index. */
export interface IndexKind<Data> {
  /** Its first four bytes. */
  magic: number[];
  /** The fewest bytes that come before the checksum. */
  preamble: number;
  versions: number[];
  /** For messages: what it is, as in "a line index", and the function that builds one. */
  name: string;
  builder: string;
  /** Reads the bytes before the checksum, and throws if they make no sense. */
  parse(bytes: Uint8Array, view: DataView): Data;
}

/** Checks and parses a stored index. Every fault is `bad_format`. */
export function openStoredIndex<Data>(bytes: Uint8Array, kind: IndexKind<Data>): Data {
  const bad = (what: string, details = {}): ChunkwiseError =>
    new ChunkwiseError(
      "bad_format",
      `${what}. Build the index again with ${kind.builder}.`,
      details,
    );
  const end = bytes.length - 4;
  if (end < kind.preamble || !hasAt(bytes, 0, kind.magic)) {
    throw bad(`These bytes are not ${kind.name}`);
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const version = view.getUint32(4, true);
  if (!kind.versions.includes(version)) {
    const known = `${kind.versions.length > 1 ? "versions" : "version"} ${
      kind.versions.join(" and ")
    }`;
    throw bad(`The index has version ${version}, and this release reads ${known}`);
  }
  if (view.getUint32(end, true) !== crc32(bytes.subarray(0, end))) {
    throw bad("The index is damaged or cut short: its checksum is wrong");
  }
  try {
    return kind.parse(bytes.subarray(0, end), view);
  } catch (cause) {
    throw bad("The index has the right checksum, but its contents make no sense", { cause });
  }
}
