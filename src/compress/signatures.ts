// Tells by its first bytes whether input is compressed, and how.
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { findSignature, type Signatures } from "../base/find_signature.ts";

/** Compressed formats. Text may begin with "PK" or "BZh", so the whole signature is needed. */
const COMPRESSED: Signatures = [
  ["gzip", "\x1f\x8b"],
  ["xz", "\xfd7zXZ\0"],
  ["zstd", "(\xb5/\xfd"],
  ["zstd", "P*M\x18"],
  ["bzip2", "BZh?1AY&SY"],
  ["bzip2", "BZh?\x17rE8P\x90"],
  ["zip", "PK\x03\x04"],
  ["zip", "PK\x05\x06"],
  ["zip", "PK\x07\x08"],
];

/**
 * Whether input that begins with `head` is gzip; `undefined` if that depends on bytes still to come,
 * of which there are none if `ended`. It refuses other compressed formats by name.
 */
export function isGzip(head: Uint8Array, ended: boolean): boolean | undefined {
  const found = findSignature(COMPRESSED, head, ended);
  if (found === undefined) return undefined;
  if (found === null || found[0] === "gzip") return found !== null;
  const text = "Unpack it first, or pass a function that does so as `decompress`.";
  const details = { offset: 0, advice: { text, options: { decompress: [] } } };
  throw new ChunkwiseError("unsupported", `The input is compressed with ${found[0]}.`, details);
}
