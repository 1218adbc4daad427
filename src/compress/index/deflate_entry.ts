// A native inflater can only begin at the start of a stream. So a piece from the middle is given a
// start and an end of its own. The bytes between stay as they are: shifting them to a whole byte would
// break stored blocks, which are aligned to the bytes of the original (RFC 1951).
import { concat } from "../../base/bytes.ts";

/** A place in deflate data where a block begins, or a symbol inside one. */
export interface EntryPoint {
  /** The last byte before the place, and how many of its upper bits lie after it: 0 to 7. */
  lastByte: number;
  spareBits: number;
  /** Set inside a block. */
  inBlock: BlockHeader | undefined;
}

/** What the header of a block of symbols says. */
export interface BlockHeader {
  isLast: boolean;
  /** The length of each code, for literals and lengths and for distances; unless it has the fixed code. */
  lengths: { literals: Uint16Array; distances: Uint16Array } | undefined;
}

const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);

/** Here bits are strings of 0 and 1, in the order of the stream. Numbers go lowest bit first. */
const bitsOf = (value: number, width: number): string =>
  Array.from({ length: width }, (_, bit) => value >> bit & 1).join("");

const fixedHeader = (isLast: boolean): string => bitsOf(+isLast, 1) + bitsOf(1, 2);
const FIXED_END = "0000000";
/** An empty block of 10 bits. */
const EMPTY_FIXED = fixedHeader(false) + FIXED_END;
/** An empty block of 91 bits. Only one with a code of its own can have an odd length. */
const EMPTY_DYNAMIC = [
  "0" + bitsOf(2, 2),
  // It has 257 literal codes, 1 distance code, and lengths for 18 of the symbols that give code lengths.
  bitsOf(0, 5) + bitsOf(0, 5) + bitsOf(18 - 4, 4),
  // Of those, the third (18: a run of zeros) and the eighteenth (length 1) have codes: "1" and "0".
  ...Array.from({ length: 18 }, (_, i) => bitsOf(i === 2 || i === 17 ? 1 : 0, 3)),
  // The byte 0, then 138 and 117 bytes with no code, then the end of the block, then the distance.
  "0" + "1" + bitsOf(138 - 11, 7) + "1" + bitsOf(117 - 11, 7) + "0" + "0",
  // The data is the end of the block.
  "1",
].join("");

/** The bits of a code go highest first. */
const codeOf = (value: number, width: number): string => value.toString(2).padStart(width, "0");

/** A header that says the same as the block's own. */
function headerOf({ isLast, lengths }: BlockHeader): string {
  if (!lengths) return fixedHeader(isLast);
  const { literals, distances } = lengths;
  return [
    bitsOf(+isLast, 1) + bitsOf(2, 2),
    bitsOf(literals.length - 257, 5) + bitsOf(distances.length - 1, 5) + bitsOf(19 - 4, 4),
    // The three symbols for runs have no code, and each length from 0 to 15 stands for itself.
    bitsOf(0, 3).repeat(3) + bitsOf(4, 3).repeat(16),
    ...[...literals, ...distances].map((length) => codeOf(length, 4)),
  ].join("");
}

/** The code of the symbol 256, which ends a block. Codes are given out by length, and then by symbol. */
function endOf({ lengths }: BlockHeader): string {
  if (!lengths) return FIXED_END;
  const width = lengths.literals[256]!;
  let code = 0;
  lengths.literals.forEach((length, symbol) => {
    if (length > 0 && length < (symbol < 256 ? width + 1 : width)) code += 2 ** (width - length);
  });
  return codeOf(code, width);
}

function bytesOf(bits: string): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  for (let i = 0; i < bits.length; i++) bytes[i >> 3]! |= +bits[i]! << (i & 7);
  return bytes;
}

/**
 * The start of a gzip member that goes on with the original's next byte after `point`. `window` is the
 * 32 KiB of output before the point, as deflate blocks that end on a whole byte.
 */
export function prefixAt(point: EntryPoint, window: Uint8Array): Uint8Array {
  const { lastByte, spareBits, inBlock } = point;
  let bits = (inBlock ? headerOf(inBlock) : "") +
    bitsOf(lastByte, 8).slice(8 - spareBits);
  if (bits.length % 2 === 1) bits = EMPTY_DYNAMIC + bits;
  while (bits.length % 8 > 0) bits = EMPTY_FIXED + bits;
  return concat([GZIP_HEADER, window, bytesOf(bits)]);
}

/** What ends the deflate data at `point`, in place of the last byte before it. */
export function endAt({ lastByte, spareBits, inBlock }: EntryPoint): Uint8Array {
  const lastBlock = inBlock?.isLast ? "" : fixedHeader(true) + FIXED_END;
  return bytesOf(bitsOf(lastByte, 8 - spareBits) + (inBlock ? endOf(inBlock) : "") + lastBlock);
}

/** The trailer of a member whose output has this CRC-32 and size. */
export function trailerFor(crc: number, size: number): Uint8Array {
  return bytesOf(bitsOf(crc, 32) + bitsOf(size, 32));
}
