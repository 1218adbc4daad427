// The SIMD kernel for CSV, in AssemblyScript. kernel.ts says what each function does. After a change
// here, `npm run build:wasm` writes kernel_wasm.ts again.
import { bitsOf, prefixXor } from "../scan/bits";

// The layout of the memory. The input lies at 0, and all lists hold 32-bit numbers.
export const CAPACITY: i32 = 3 << 16;
export const MOST_COLUMNS: i32 = 4096;
/** The records of the block, as pairs of start and end, and the columns that are wanted. */
export const MARKS: i32 = CAPACITY + 64;
export const WANTED: i32 = MARKS + 8 * CAPACITY + 64;
/** The places of the separators and line ends outside quotes. */
export const BREAKS: i32 = WANTED + 4 * MOST_COLUMNS + 64;
/** For each byte after a closing quote that is no break: twice its place, plus 1 unless it is a quote. */
const NOTES: i32 = BREAKS + 4 * CAPACITY + 64;
/** The results of `splitRows`. */
export const FIELDS: i32 = NOTES + 4 * CAPACITY;
export const DOUBLED: i32 = FIELDS + 8 * CAPACITY + 64;
export const OTHERS: i32 = DOUBLED + 4 * CAPACITY;
export const TEXT: i32 = OTHERS + 4 * CAPACITY;

// The bits of `state`: the last byte is inside quotes, lets a quote open a field, or closed one.
const QUOTED = 1, OPENS = 2, CLOSED = 4;
export let state: i32 = 0;
export let sawCR: i32 = 0;
export let doubledCount: i32 = 0;
export let otherCount: i32 = 0;
export let lineEndCount: i32 = 0;
export let textLength: i32 = 0;
let isAscii = false;

/** Writes BREAKS and gives where they end: with `forRows` every one, or else the line ends as pairs. */
@inline
function findBreaks(length: i32, base: i32, quote: i32, separator: i32, from: i32, forRows: bool): i32 {
  const quotes = i8x16.splat(<i8> quote), separators = i8x16.splat(<i8> separator);
  let quoted: u64 = from & QUOTED ? -1 : 0;
  let opens: u64 = from & OPENS ? 1 : 0;
  let closed: u64 = from & CLOSED ? 1 : 0;
  let anyCR: u64 = 0;
  let out = BREAKS, note = NOTES;
  let allBits = i8x16.splat(0), lines = 0, afterCR: u64 = 0;
  for (let at = 0; at < length; at += 64) {
    const a = v128.load(at), b = v128.load(at, 16), c = v128.load(at, 32), d = v128.load(at, 48);
    const last = <u64> min(63, length - at - 1);
    const valid = <u64> -1 >> 63 - last;
    const crs = bitsOf(a, b, c, d, i8x16.splat(13)) & valid;
    const lineEnds = crs | bitsOf(a, b, c, d, i8x16.splat(10)) & valid;
    const breaks = lineEnds | bitsOf(a, b, c, d, separators) & valid;
    let real = quote < 0 ? 0 : bitsOf(a, b, c, d, quotes) & valid;
    let inside = quoted, closers: u64 = 0;
    // A quote in the middle of a field is text. Taking one out changes what those after it are.
    while (real) {
      inside = prefixXor(real) ^ quoted;
      closers = real & ~inside;
      const strays = real & inside & ~((breaks | closers) << 1 | opens);
      if (!strays) break;
      real ^= strays & -strays;
      inside = quoted;
      closers = 0;
    }
    if (forRows) {
      allBits = v128.or(v128.or(allBits, v128.or(a, b)), v128.or(c, d));
      lines += <i32> popcnt(crs | lineEnds & ~(crs << 1 | afterCR));
      afterCR = crs >> 63;
      for (let bits = (closers << 1 | closed) & ~breaks & valid; bits; bits &= bits - 1) {
        const bit = ctz(bits);
        store<i32>(note, 2 * (at + <i32> bit) + <i32> (~real >> bit & 1));
        note += 4;
      }
      let bits = breaks & ~inside;
      const end = out + 4 * <i32> popcnt(bits);
      // Eight are written whether there are that many or not, which spares branches.
      do {
        for (let i = 0; i < 8; i += 4) {
          store<i32>(out, at + <i32> ctz(bits), 0);
          store<i32>(out, at + <i32> ctz(bits &= bits - 1), 4);
          store<i32>(out, at + <i32> ctz(bits &= bits - 1), 8);
          store<i32>(out, at + <i32> ctz(bits &= bits - 1), 12);
          bits &= bits - 1;
          out += 16;
        }
      } while (bits);
      out = end;
    } else {
      let bits = lineEnds & ~inside;
      const end = out + 8 * <i32> popcnt(bits);
      do {
        for (let i = 0; i < 2; i++, out += 8) {
          const place = base + at + <i32> ctz(bits);
          store<i32>(out, place);
          store<i32>(out, place + 1, 4);
          bits &= bits - 1;
        }
      } while (bits);
      out = end;
      anyCR |= crs;
    }
    quoted = -(inside >> last & 1);
    opens = (breaks | closers) >> last & 1;
    closed = closers >> last & 1;
  }
  store<i32>(note, i32.MAX_VALUE);
  state = <i32> (quoted & QUOTED | opens << 1 | closed << 2);
  sawCR = anyCR ? 1 : 0;
  lineEndCount = lines;
  isAscii = !i8x16.bitmask(allBits);
  return out;
}

export function findLineEnds(length: i32, base: i32, quote: i32, separator: i32, from: i32): i32 {
  return findBreaks(length, base, quote, separator, from, false) - BREAKS >> 2;
}

/** Copies the fields up to `end` to TEXT, makes their places those of the copies, and gives the length. */
function gatherFields(end: i32): i32 {
  let length = 0;
  for (let field = FIELDS + 4; field < end; field += 8) {
    const from = load<i32>(field), size = load<i32>(field, 4) - from;
    let at = 0;
    do v128.store(length + at, v128.load(from + at), TEXT); while ((at += 16) < size);
    store<i32>(field, length);
    store<i32>(field, length += size, 4);
  }
  return length;
}

export function splitRows(
  length: i32, base: i32, rows: i32, quote: i32, separator: i32, width: i32, named: i32, wanted: i32,
): i32 {
  memory.fill(length, 0, 64);
  const lastBreak = findBreaks(length, 0, quote, separator, OPENS, true);
  store<i32>(lastBreak, length);
  let next = BREAKS, note = NOTES, out = FIELDS + 4, doubled = DOUBLED, other = OTHERS;
  for (let row = 0; row < rows; row++) {
    const start = load<i32>(8 * row, MARKS) - base, end = load<i32>(8 * row, MARKS + 4) - base;
    while (load<i32>(next) < start) next += 4;
    const rowEnd = next + 4 * (width - 1);
    let isUsual = rowEnd <= lastBreak && load<i32>(rowEnd) == end &&
      end - load<i32>(next + 4 * (named - 1)) == width - named;
    const firstNote = note;
    for (; load<i32>(note) >> 1 < end; note += 4) if (load<i32>(note) & 1) isUsual = false;
    // A row of nothing but separators and quotes may be blank.
    let text = start;
    while (text < end && (<i32> load<u8>(text) == separator || <i32> load<u8>(text) == quote)) text++;
    if (!isUsual || text == end) {
      store<i32>(other, row);
      other += 4;
      continue;
    }

    const firstField = out;
    // With this, a field starts one byte after the break before it, also the first.
    store<i32>(next - 4, start - 1);
    for (let i = 0; i < wanted; i++, out += 8) {
      const at = next + 4 * load<i32>(4 * i, WANTED);
      const from = load<i32>(at - 4) + 1, to = load<i32>(at);
      const isQuoted = <i32> (<i32> load<u8>(from) == quote) & <i32> (from < to);
      store<i32>(out, from + isQuoted);
      store<i32>(out, to - isQuoted, 4);
    }
    for (let field = firstField, at = firstNote; at < note && field < out;) {
      const place = load<i32>(at) >> 1;
      if (place < load<i32>(field)) at += 4;
      else {
        if (place < load<i32>(field, 4)) {
          store<i32>(doubled, field - FIELDS >> 3);
          doubled += 4;
        }
        field += 8;
      }
    }
    next = rowEnd;
  }
  textLength = isAscii && 2 * wanted <= width ? gatherFields(out) : -1;
  doubledCount = doubled - DOUBLED >> 2;
  otherCount = other - OTHERS >> 2;
  return out - FIELDS >> 2;
}
