;; Finds two bytes that stand a fixed distance apart. After a change here, `npm run build:wasm` writes
;; pair_kernel_wasm.ts again.
;;
;; Memory: a window of input from 0, with room for the distance and a last stride; results from $OUT.
(module
  (memory (export "memory") 6 6)
  (global $OUT i32 (i32.const 69632))

  ;; Writes each i below $length where byte i, with the bits of $firstBits set, is $first, and byte
  ;; i + $gap, with those of $secondBits, is $second. It returns how many it wrote.
  (func (export "find")
    (param $length i32) (param $gap i32)
    (param $first i32) (param $firstBits i32) (param $second i32) (param $secondBits i32)
    (result i32)
    (local $at i32) (local $far i32) (local $out i32) (local $index i32) (local $mask i64)
    (local $a v128) (local $aBits v128) (local $b v128) (local $bBits v128)
    (local $v0 v128) (local $v1 v128) (local $v2 v128) (local $v3 v128)
    (local.set $a (i8x16.splat (local.get $first)))
    (local.set $aBits (i8x16.splat (local.get $firstBits)))
    (local.set $b (i8x16.splat (local.get $second)))
    (local.set $bBits (i8x16.splat (local.get $secondBits)))
    (local.set $out (global.get $OUT))
    (block $done
      (loop $stride
        (local.set $far (i32.add (local.get $at) (local.get $gap)))
        (local.set $v0
          (v128.and
            (i8x16.eq (v128.or (v128.load (local.get $at)) (local.get $aBits)) (local.get $a))
            (i8x16.eq (v128.or (v128.load (local.get $far)) (local.get $bBits)) (local.get $b))))
        (local.set $v1
          (v128.and
            (i8x16.eq (v128.or (v128.load offset=16 (local.get $at)) (local.get $aBits)) (local.get $a))
            (i8x16.eq (v128.or (v128.load offset=16 (local.get $far)) (local.get $bBits)) (local.get $b))))
        (local.set $v2
          (v128.and
            (i8x16.eq (v128.or (v128.load offset=32 (local.get $at)) (local.get $aBits)) (local.get $a))
            (i8x16.eq (v128.or (v128.load offset=32 (local.get $far)) (local.get $bBits)) (local.get $b))))
        (local.set $v3
          (v128.and
            (i8x16.eq (v128.or (v128.load offset=48 (local.get $at)) (local.get $aBits)) (local.get $a))
            (i8x16.eq (v128.or (v128.load offset=48 (local.get $far)) (local.get $bBits)) (local.get $b))))
        (if (v128.any_true
              (v128.or (v128.or (local.get $v0) (local.get $v1)) (v128.or (local.get $v2) (local.get $v3))))
          (then
            ;; One bit for each of 64 bytes.
            (i8x16.bitmask (local.get $v0))
            (i8x16.bitmask (local.get $v1))
            (i64.extend_i32_u (i32.or (i32.shl (i32.const 16))))
            (i8x16.bitmask (local.get $v2))
            (i8x16.bitmask (local.get $v3))
            (i64.extend_i32_u (i32.or (i32.shl (i32.const 16))))
            (local.set $mask (i64.or (i64.shl (i64.const 32))))
            (loop $hits
              (local.set $index (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $mask)))))
              ;; What lies past the input is left from an earlier call.
              (br_if $done (i32.ge_u (local.get $index) (local.get $length)))
              (i32.store (local.get $out) (local.get $index))
              (local.set $out (i32.add (local.get $out) (i32.const 4)))
              (local.set $mask (i64.and (local.get $mask) (i64.sub (local.get $mask) (i64.const 1))))
              (br_if $hits (i64.ne (local.get $mask) (i64.const 0))))))
        (br_if $stride
          (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 64))) (local.get $length)))))
    (i32.shr_u (i32.sub (local.get $out) (global.get $OUT)) (i32.const 2))))
