/** A name, and the bytes that such input begins with: as Latin-1 text, `?` for any digit. */
export type Signatures = readonly (readonly [name: string, bytes: string])[];

/** Compressed formats. Text may begin with "PK" or "BZh", so the whole signature is needed. */
export const COMPRESSED: Signatures = [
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

/** Byte order marks. That of UTF-32LE begins with that of UTF-16LE, so it goes first. */
export const BOMS: Signatures = [
  ["utf-8", "\xef\xbb\xbf"],
  ["utf-32le", "\xff\xfe\0\0"],
  ["utf-32be", "\0\0\xfe\xff"],
  ["utf-16le", "\xff\xfe"],
  ["utf-16be", "\xfe\xff"],
];

/**
 * The first signature that `head` begins with, or `null` for none; `undefined` if that depends on
 * bytes still to come. `last` says that there are none.
 */
export function findSignature(
  signatures: Signatures,
  head: Uint8Array,
  last: boolean,
): Signatures[number] | null | undefined {
  for (const signature of signatures) {
    const bytes = signature[1];
    const fits = head.subarray(0, bytes.length)
      .every((byte, i) =>
        bytes[i] === "?" ? byte >= 48 && byte <= 57 : bytes.charCodeAt(i) === byte
      );
    if (fits && head.length >= bytes.length) return signature;
    if (fits && !last) return undefined;
  }
  return null;
}
