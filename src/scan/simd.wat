;; The SIMD kernel. After a change here, `npm run build:wasm` writes simd_wasm.ts again.
;;
;; Memory: a window of input from 0, with 64 bytes to spare; results from $OUT. `stringIndexes`
;; keeps a table there, and its indexes at $INDEXES.
(module
  (memory (export "memory") 10 10)
  (global $OUT i32 (i32.const 65600))
  (global $INDEXES i32 (i32.const 102400))
  (global $sawSecond (export "sawSecond") (mut i32) (i32.const 0))

  ;; Writes the pair (base + i, base + i + 1) for each byte i of the input that is $first or
  ;; $second, and returns the number of 32-bit values written.
  (func (export "find")
    (param $length i32) (param $base i32) (param $first i32) (param $second i32) (result i32)
    (local $at i32) (local $out i32) (local $next i32)
    (local $mask i64) (local $pair i64)
    (local $a v128) (local $b v128) (local $v v128) (local $isB v128) (local $anyB v128)
    (local.set $a (i8x16.splat (local.get $first)))
    (local.set $b (i8x16.splat (local.get $second)))
    (local.set $out (global.get $OUT))
    (local.set $pair
      (i64.add
        (i64.mul (i64.extend_i32_u (local.get $base)) (i64.const 0x100000001))
        (i64.const 0x100000000)))
    ;; Pad the last stride with a byte that is neither: it differs from one in bit 0, and from the
    ;; other in bit 1.
    (memory.fill
      (local.get $length)
      (i32.xor
        (i32.or
          (i32.and (local.get $first) (i32.const 1))
          (i32.and (local.get $second) (i32.const 2)))
        (i32.const 3))
      (i32.const 64))
    (loop $stride
      ;; One bit for each of 64 bytes.
      (local.set $isB (i8x16.eq (local.tee $v (v128.load (local.get $at))) (local.get $b)))
      (local.set $anyB (v128.or (local.get $anyB) (local.get $isB)))
      (i8x16.bitmask (v128.or (i8x16.eq (local.get $v) (local.get $a)) (local.get $isB)))
      (local.set $isB (i8x16.eq (local.tee $v (v128.load offset=16 (local.get $at))) (local.get $b)))
      (local.set $anyB (v128.or (local.get $anyB) (local.get $isB)))
      (i8x16.bitmask (v128.or (i8x16.eq (local.get $v) (local.get $a)) (local.get $isB)))
      (i64.extend_i32_u (i32.or (i32.shl (i32.const 16))))
      (local.set $isB (i8x16.eq (local.tee $v (v128.load offset=32 (local.get $at))) (local.get $b)))
      (local.set $anyB (v128.or (local.get $anyB) (local.get $isB)))
      (i8x16.bitmask (v128.or (i8x16.eq (local.get $v) (local.get $a)) (local.get $isB)))
      (local.set $isB (i8x16.eq (local.tee $v (v128.load offset=48 (local.get $at))) (local.get $b)))
      (local.set $anyB (v128.or (local.get $anyB) (local.get $isB)))
      (i8x16.bitmask (v128.or (i8x16.eq (local.get $v) (local.get $a)) (local.get $isB)))
      (i64.extend_i32_u (i32.or (i32.shl (i32.const 16))))
      (local.set $mask (i64.or (i64.shl (i64.const 32))))
      (local.set $next
        (i32.add (local.get $out) (i32.shl (i32.wrap_i64 (i64.popcnt (local.get $mask))) (i32.const 3))))
      ;; Write two pairs whether there are that many or not: the next stride overwrites the excess,
      ;; and a branch on the number of matches could not be predicted.
      (loop $pairs
        (i64.store (local.get $out)
          (i64.add (local.get $pair) (i64.mul (i64.ctz (local.get $mask)) (i64.const 0x100000001))))
        (local.set $mask (i64.and (local.get $mask) (i64.sub (local.get $mask) (i64.const 1))))
        (i64.store offset=8 (local.get $out)
          (i64.add (local.get $pair) (i64.mul (i64.ctz (local.get $mask)) (i64.const 0x100000001))))
        (local.set $mask (i64.and (local.get $mask) (i64.sub (local.get $mask) (i64.const 1))))
        (local.set $out (i32.add (local.get $out) (i32.const 16)))
        (br_if $pairs (i64.ne (local.get $mask) (i64.const 0))))
      (local.set $out (local.get $next))
      (local.set $pair (i64.add (local.get $pair) (i64.const 0x4000000040)))
      (br_if $stride
        (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 64))) (local.get $length))))
    (global.set $sawSecond (v128.any_true (local.get $anyB)))
    (i32.shr_u (i32.sub (local.get $out) (global.get $OUT)) (i32.const 2)))

  ;; Replaces each of the $count indexes at $INDEXES, which less $base point into UTF-8 input, with
  ;; $units plus the number of UTF-16 units before that byte.
  (func (export "stringIndexes")
    (param $length i32) (param $base i32) (param $units i32) (param $count i32)
    (local $at i32) (local $entry i32) (local $mask i32) (local $index i32) (local $v v128)
    ;; First, an entry for each 16 bytes: the units before them, and a mask of the bytes that begin
    ;; a character (low half) and of those that begin a surrogate pair (high half).
    (local.set $entry (global.get $OUT))
    (loop $stride
      (local.set $v (v128.load (local.get $at)))
      (local.set $mask
        (i32.or
          (i8x16.bitmask (i8x16.gt_s (local.get $v) (i8x16.splat (i32.const -65))))
          (i32.shl
            (i8x16.bitmask (i8x16.ge_u (local.get $v) (i8x16.splat (i32.const 0xf0))))
            (i32.const 16))))
      (i32.store (local.get $entry) (local.get $units))
      (i32.store offset=4 (local.get $entry) (local.get $mask))
      (local.set $units (i32.add (local.get $units) (i32.popcnt (local.get $mask))))
      (local.set $entry (i32.add (local.get $entry) (i32.const 8)))
      (br_if $stride
        (i32.le_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $length))))
    (local.set $index (global.get $INDEXES))
    (loop $each
      (local.set $at (i32.sub (i32.load (local.get $index)) (local.get $base)))
      (local.set $entry
        (i32.add (global.get $OUT) (i32.shl (i32.shr_u (local.get $at) (i32.const 4)) (i32.const 3))))
      (local.set $mask
        (i32.sub (i32.shl (i32.const 1) (i32.and (local.get $at) (i32.const 15))) (i32.const 1)))
      (i32.store (local.get $index)
        (i32.add
          (i32.load (local.get $entry))
          (i32.popcnt
            (i32.and
              (i32.load offset=4 (local.get $entry))
              (i32.mul (local.get $mask) (i32.const 0x10001))))))
      (local.set $index (i32.add (local.get $index) (i32.const 4)))
      (br_if $each (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))

  ;; Folds the input before $end into the 4800 bytes after it, which leaves its CRC-32 as it was.
  ;; The polynomial divides x^300 + x^155 + x^117 + x^89 + 1, and so its 128th power too: 16 bytes
  ;; are worth the same as their copies 145, 183, 211 and 300 times 16 bytes later.
  (func (export "fold") (param $end i32) (param $seed i32)
    (local $at i32) (local $v v128)
    (i32.store (i32.const 0) (i32.xor (i32.load (i32.const 0)) (local.get $seed)))
    (loop $stride
      (local.set $v (v128.load (local.get $at)))
      (v128.store offset=2320 (local.get $at)
        (v128.xor (v128.load offset=2320 (local.get $at)) (local.get $v)))
      (v128.store offset=2928 (local.get $at)
        (v128.xor (v128.load offset=2928 (local.get $at)) (local.get $v)))
      (v128.store offset=3376 (local.get $at)
        (v128.xor (v128.load offset=3376 (local.get $at)) (local.get $v)))
      (v128.store offset=4800 (local.get $at)
        (v128.xor (v128.load offset=4800 (local.get $at)) (local.get $v)))
      (br_if $stride
        (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end))))))
