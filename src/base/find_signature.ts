/** Names, each with the bytes that such input begins with: as Latin-1 text, `?` for any digit. */
export type Signatures = readonly (readonly [name: string, bytes: string])[];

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
