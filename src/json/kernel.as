// The SIMD kernel for JSON, in AssemblyScript. kernel.ts says what each function does. After a change
// here, `npm run build:wasm` writes kernel_wasm.ts again.
import { bitsOf, prefixXor } from "../scan/bits";

// The layout of the memory. No byte of input has the address 0, which stands for a failure.
export const INPUT: i32 = 64;
export const CAPACITY: i32 = 1 << 20;
/** The names to pick, each as a byte for its length and then its bytes. 255 ends them. */
export const NAMES: i32 = INPUT + CAPACITY + 64;
/** Pairs of start and end: the records for `pick`, or the commas that `findCommas` has found. */
export const MARKS: i32 = NAMES + (1 << 14);
/** The results of `pick`: the indexes of the records that it left out, and the parts of the others. */
export const OTHERS: i32 = MARKS + (9 << 16);
export const STRINGS: i32 = OTHERS + (5 << 16);
export const REST: i32 = STRINGS + CAPACITY + 64;
export const TAPE: i32 = REST + CAPACITY + 64;

const MOST_DEPTH = 1000;
const QUOTE = 0x22, BACKSLASH = 0x5c, COMMA = 0x2c, COLON = 0x3a;

// Where `findCommas` has got to, and at which byte the array has closed, or -1.
export let depth: i32 = 0;
export let inString: i32 = 0;
export let escapes: i32 = 0;
export let closedAt: i32 = 0;
export let otherCount: i32 = 0;
// Where `pick` has got to in STRINGS and REST, as lengths.
export let strings: i32 = 0;
export let rest: i32 = 0;

export function findCommas(length: i32, base: i32, level: i32, isInString: i32, isEscaped: i32): i32 {
  let quoted: u64 = isInString ? -1 : 0;
  let escapeCarry = <u64> isEscaped;
  let out = MARKS;
  closedAt = -1;
  for (let at = 0; at < length; at += 64) {
    const from = INPUT + at;
    let a = v128.load(from), b = v128.load(from, 16), c = v128.load(from, 32), d = v128.load(from, 48);
    const last = <u64> min(63, length - at - 1);
    const valid = <u64> -1 >> 63 - last;
    let escaping: u64 = 0;
    for (let bits = bitsOf(a, b, c, d, i8x16.splat(0x5c)) & valid & ~escapeCarry; bits;) {
      const first = bits & -bits;
      escaping |= first;
      bits &= ~(first | first << 1);
    }
    const quotes = bitsOf(a, b, c, d, i8x16.splat(0x22)) & valid & ~(escaping << 1 | escapeCarry);
    const inside = prefixXor(quotes) ^ quoted;
    quoted = -(inside >> last & 1);
    escapeCarry = escaping >> last & 1;
    const commas = bitsOf(a, b, c, d, i8x16.splat(0x2c)) & ~inside & valid;
    // With this bit set, "[" is "{", and "]" is "}".
    const bit5 = i8x16.splat(0x20);
    a = v128.or(a, bit5), b = v128.or(b, bit5), c = v128.or(c, bit5), d = v128.or(d, bit5);
    const openers = bitsOf(a, b, c, d, i8x16.splat(0x7b)) & ~inside & valid;
    const closers = bitsOf(a, b, c, d, i8x16.splat(0x7d)) & ~inside & valid;
    if (level > <i32> popcnt(closers)) {
      level += <i32> popcnt(openers) - <i32> popcnt(closers);
      continue;
    }
    for (let bits = openers | closers | commas; bits; bits &= bits - 1) {
      const bit = ctz(bits);
      const place = base + at + <i32> bit;
      level += <i32> (openers >> bit & 1) - <i32> (closers >> bit & 1);
      if (level < 0) {
        closedAt = place;
        return out - MARKS >> 2;
      }
      store<i32>(out, place);
      store<i32>(out, place + 1, 4);
      out += (<i32> (commas >> bit & 1) & <i32> (level == 0)) << 3;
    }
  }
  depth = level;
  inString = <i32> (quoted & 1);
  escapes = <i32> escapeCarry;
  return out - MARKS >> 2;
}

// The functions that check JSON take the address of a byte, and give that after what they have
// checked, or 0. A NUL follows each record, and stops every one of them.

/** Whether a string has had an escape, and whether a character beyond ASCII. */
let sawEscape = false, sawWide = false;
let cutsStrings = false;
let tape = 0;

@inline
function byteAt(at: i32): i32 {
  return load<u8>(at);
}

@inline
function isDigit(at: i32): bool {
  return <u32> (byteAt(at) - 0x30) < 10;
}

@inline
function blanks(at: i32): i32 {
  for (let byte = byteAt(at); byte <= 32 && (byte == 32 || byte == 10 || byte == 13 || byte == 9);) {
    byte = byteAt(++at);
  }
  return at;
}

/** One character of UTF-8 that is not ASCII. */
@inline
function character(at: i32): i32 {
  const lead = byteAt(at), second = byteAt(at + 1);
  if (lead < 0xc2 || lead > 0xf4 || (second & 0xc0) != 0x80) return 0;
  if (lead < 0xe0) return at + 2;
  if ((byteAt(at + 2) & 0xc0) != 0x80) return 0;
  if (lead < 0xf0) return (lead == 0xe0 && second < 0xa0) || (lead == 0xed && second > 0x9f) ? 0 : at + 3;
  if ((byteAt(at + 3) & 0xc0) != 0x80) return 0;
  return (lead == 0xf0 && second < 0x90) || (lead == 0xf4 && second > 0x8f) ? 0 : at + 4;
}

/** What follows a backslash. */
function escape(at: i32): i32 {
  const byte = byteAt(at);
  sawEscape = true;
  if (byte != 0x75) {
    const isKnown = byte == QUOTE || byte == BACKSLASH || byte == 0x2f || byte == 0x62 || byte == 0x66 ||
      byte == 0x6e || byte == 0x72 || byte == 0x74;
    return isKnown ? at + 1 : 0;
  }
  for (let i = 1; i <= 4; i++) {
    if (!isDigit(at + i) && <u32> ((byteAt(at + i) | 0x20) - 0x61) >= 6) return 0;
  }
  return at + 5;
}

/** A string, from just after its opening quote. */
@inline
function stringRest(at: i32): i32 {
  while (at) {
    const bytes = v128.load(at);
    // As signed numbers, the bytes beyond ASCII are below a space too.
    const stops = i8x16.bitmask(v128.or(
      v128.or(i8x16.eq(bytes, i8x16.splat(0x22)), i8x16.eq(bytes, i8x16.splat(0x5c))),
      i8x16.lt_s(bytes, i8x16.splat(0x20)),
    ));
    if (!stops) {
      at += 16;
      continue;
    }
    at += ctz(stops);
    const byte = byteAt(at);
    if (byte == QUOTE) return at + 1;
    if (byte == BACKSLASH) at = escape(at + 1);
    else {
      sawWide = true;
      do at = character(at); while (at && byteAt(at) > 127);
    }
  }
  return 0;
}

@inline
function digits(at: i32): i32 {
  if (!isDigit(at)) return 0;
  do at++; while (isDigit(at));
  return at;
}

@inline
function numeral(at: i32): i32 {
  if (byteAt(at) == 0x2d) at++;
  at = byteAt(at) == 0x30 ? at + 1 : digits(at);
  if (byteAt(at) == 0x2e) at = digits(at + 1);
  if ((byteAt(at) | 0x20) != 0x65) return at;
  return digits(byteAt(at + 1) == 0x2b || byteAt(at + 1) == 0x2d ? at + 2 : at + 1);
}

/** Any value, inside `level` objects and arrays. */
@inline
function value(at: i32, level: i32): i32 {
  const byte = byteAt(at);
  if (byte == QUOTE) return stringRest(at + 1);
  if (byte <= 0x39) return numeral(at);
  if ((byte | 0x20) == 0x7b) return container(at, level + 1);
  const word = load<u32>(at);
  if (word == 0x65757274 || word == 0x6c6c756e) return at + 4; // "true", "null"
  return word == 0x736c6166 && byteAt(at + 4) == 0x65 ? at + 5 : 0; // "false"
}

/** An object or an array. Of the outermost, the wanted members are kept. */
function container(at: i32, level: i32): i32 {
  const closer = byteAt(at) + 2;
  if (level > MOST_DEPTH) return 0;
  at = blanks(at + 1);
  if (byteAt(at) == closer) return at + 1;
  while (true) {
    const key = at + 1;
    let name = -1;
    if (closer == 0x7d) {
      if (byteAt(at) != QUOTE) return 0;
      sawEscape = false;
      at = stringRest(at + 1);
      if (level == 1 && at) {
        if (sawEscape) return 0;
        name = indexOfName(key, at - key - 1);
      }
      at = blanks(at);
      if (byteAt(at) != COLON) return 0;
      at = blanks(at + 1);
    }
    const start = at;
    if (name >= 0) sawWide = false;
    at = value(at, level);
    if (name >= 0 && at) keep(name, start, at);
    at = blanks(at);
    if (byteAt(at) != COMMA) return byteAt(at) == closer ? at + 1 : 0;
    at = blanks(at + 1);
  }
}

@inline
function copy(to: i32, from: i32, length: i32): void {
  for (let i = 0; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}

/** Adds a member to the tape, and its value `[start, end)` to STRINGS or REST. */
@inline
function keep(name: i32, start: i32, end: i32): void {
  const isPlain = cutsStrings && byteAt(start) == QUOTE && !sawEscape && !sawWide;
  if (isPlain) {
    copy(STRINGS + strings, start + 1, end - start - 2);
    strings += end - start - 2;
  } else {
    copy(REST + rest, start, end - start);
    rest += end - start;
    store<u8>(rest++, COMMA, REST);
  }
  store<i32>(tape, name);
  store<i32>(tape, isPlain ? strings : -1, 4);
  tape += 8;
}

@inline
function indexOfName(key: i32, length: i32): i32 {
  for (let name = NAMES, index = 0; byteAt(name) != 255; name += 1 + byteAt(name), index++) {
    if (byteAt(name) != length) continue;
    let same = 0;
    while (same < length && byteAt(name + 1 + same) == byteAt(key + same)) same++;
    if (same == length) return index;
  }
  return -1;
}

export function pick(base: i32, count: i32, cuts: bool): void {
  let other = OTHERS;
  cutsStrings = cuts;
  tape = TAPE;
  strings = 0;
  rest = 1;
  for (let i = 0; i < count; i++) {
    const end = INPUT + load<i32>(8 * i, MARKS + 4) - base;
    store<u8>(end, 0);
    const start = blanks(INPUT + load<i32>(8 * i, MARKS) - base);
    const tapeBefore = tape, stringsBefore = strings, restBefore = rest;
    if (byteAt(start) == 0x7b && blanks(container(start, 1)) == end) {
      store<i32>(tape, -1);
      tape += 4;
    } else {
      tape = tapeBefore, strings = stringsBefore, rest = restBefore;
      store<i32>(other, i);
      other += 4;
    }
  }
  store<u8>(REST, 0x5b);
  store<u16>(rest, 0x5d30, REST); // "0]", after the last comma
  rest += 2;
  otherCount = other - OTHERS >> 2;
}
