/** What a lenient decoder puts in the place of malformed bytes. */
export const REPLACEMENT = "\ufffd";

/** A text encoding. Every method is pure, and gives the same result on every runtime. */
export interface Encoding {
  /** Its label, such as "utf-8". */
  name: string;
  /** Bytes in a code unit. */
  width: number;
  bigEndian: boolean;
  /** Decodes, keeping a BOM, with U+FFFD for what is malformed. */
  decode(bytes: Uint8Array): string;
  /** The index of the first malformed byte, or -1. */
  firstInvalid(bytes: Uint8Array): number;
  /** The length of `bytes` without a character that is cut off at their end. */
  wholeLength(bytes: Uint8Array): number;
  /** The bytes of a text, or `undefined` if a search for them could not be trusted to find it. */
  encode(text: string): Uint8Array | undefined;
}
