// XXH64 with the seed 0, whose low 32 bits are the checksum of a zstd frame.

const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;

/** The input is taken in stripes of four 64-bit words, one for each lane. */
const STRIPE = 32;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, by: bigint): bigint => wrap(value << by | wrap(value) >> 64n - by);
const round = (lane: bigint, word: bigint): bigint => wrap(rotate(lane + word * P2, 31n) * P1);

/** The hash of bytes that come in pieces. */
export class Xxh64 {
  readonly #lanes = new DataView(new ArrayBuffer(STRIPE));
  /** The bytes after the last whole stripe. */
  readonly #rest = new Uint8Array(STRIPE);
  #length = 0;

  constructor() {
    [P1 + P2, P2, 0n, -P1].forEach((lane, i) => this.#lanes.setBigUint64(8 * i, wrap(lane), true));
  }

  add(bytes: Uint8Array): void {
    const held = this.#length % STRIPE;
    this.#length += bytes.length;
    if (held > 0) {
      this.#rest.set(bytes.subarray(0, STRIPE - held), held);
      if (held + bytes.length < STRIPE) return;
      addStripes(this.#lanes, this.#rest);
      bytes = bytes.subarray(STRIPE - held);
    }
    const whole = bytes.length - bytes.length % STRIPE;
    addStripes(this.#lanes, bytes.subarray(0, whole));
    this.#rest.set(bytes.subarray(whole));
  }

  /** The low 32 bits of the hash of all bytes so far. */
  lowBits(): number {
    let hash = P5;
    if (this.#length >= STRIPE) {
      const lanes = [0, 8, 16, 24].map((at) => this.#lanes.getBigUint64(at, true));
      hash = [1n, 7n, 12n, 18n].reduce((sum, by, i) => sum + rotate(lanes[i]!, by), 0n);
      for (const lane of lanes) hash = wrap((hash ^ round(0n, lane)) * P1 + P4);
    }
    hash += BigInt(this.#length);
    const rest = new DataView(this.#rest.buffer, 0, this.#length % STRIPE);
    let at = 0;
    for (; at + 8 <= rest.byteLength; at += 8) {
      hash = rotate(hash ^ round(0n, rest.getBigUint64(at, true)), 27n) * P1 + P4;
    }
    for (; at + 4 <= rest.byteLength; at += 4) {
      hash = rotate(hash ^ BigInt(rest.getUint32(at, true)) * P1, 23n) * P2 + P3;
    }
    for (; at < rest.byteLength; at++) {
      hash = rotate(hash ^ BigInt(rest.getUint8(at)) * P5, 11n) * P1;
    }
    hash = wrap(hash);
    hash = wrap((hash ^ hash >> 33n) * P2);
    hash = wrap((hash ^ hash >> 29n) * P3);
    return Number(BigInt.asUintN(32, hash ^ hash >> 32n));
  }
}

/** Does `round` for each word, on halves of 32 bits: on `bigint` it would be many times as slow. */
function addStripes(lanes: DataView, bytes: Uint8Array): void {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let lane = 0; lane < STRIPE; lane += 8) {
    let low = lanes.getInt32(lane, true);
    let high = lanes.getInt32(lane + 4, true);
    for (let at = lane; at < bytes.length; at += STRIPE) {
      const word = words.getInt32(at, true);
      const sumLow = low + Math.imul(word, 0x27d4eb4f) | 0;
      // The upper half of a product is exact in a double, once the exact lower half is taken off.
      const carry = ((word >>> 0) * 0x27d4eb4f + (low >>> 0) - (sumLow >>> 0)) / 2 ** 32 + 0.5 | 0;
      const sumHigh = high + carry + Math.imul(word, 0xc2b2ae3d) +
          Math.imul(words.getInt32(at + 4, true), 0x27d4eb4f) | 0;
      const turnedLow = sumLow << 31 | sumHigh >>> 1;
      const turnedHigh = sumHigh << 31 | sumLow >>> 1;
      low = Math.imul(turnedLow, 0x85ebca87);
      high = (((turnedLow >>> 0) * 0x85ebca87 - (low >>> 0)) / 2 ** 32 + 0.5 | 0) +
          Math.imul(turnedLow, 0x9e3779b1) + Math.imul(turnedHigh, 0x85ebca87) | 0;
    }
    lanes.setInt32(lane, low, true);
    lanes.setInt32(lane + 4, high, true);
  }
}
