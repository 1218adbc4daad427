// What the AssemblyScript kernels share. They look at 64 bytes at a time, with a bit for each.

/** The bits of the bytes that equal `byte`. */
@inline
export function bitsOf(a: v128, b: v128, c: v128, d: v128, byte: v128): u64 {
  const low = i8x16.bitmask(i8x16.eq(a, byte)) | i8x16.bitmask(i8x16.eq(b, byte)) << 16;
  const high = i8x16.bitmask(i8x16.eq(c, byte)) | i8x16.bitmask(i8x16.eq(d, byte)) << 16;
  return <u64> <u32> low | <u64> high << 32;
}

/** Sets each bit that has an odd number of set bits at or below it: those inside quotes. */
@inline
export function prefixXor(bits: u64): u64 {
  bits ^= bits << 1;
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  return bits ^ bits << 32;
}
