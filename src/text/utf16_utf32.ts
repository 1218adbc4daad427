import { unitAt } from "../base/bytes.ts";
import { RUNTIME } from "../base/runtime.ts";
import { type Encoding, REPLACEMENT } from "./encoding.ts";
import { nativeUtf16 } from "./native_decoders.ts";

const isSurrogate = (unit: number): boolean => unit >>> 11 === 0xd800 >> 11;
const isHigh = (unit: number): boolean => unit >>> 10 === 0xd800 >> 10;
const isScalar = (unit: number): boolean => unit <= 0x10ffff && !isSurrogate(unit);

/** UTF-16 (`width` 2) or UTF-32 (`width` 4). */
export function utf16OrUtf32(width: 2 | 4, bigEndian: boolean): Encoding {
  const name = `utf-${8 * width}${bigEndian ? "be" : "le"}`;
  const decoder = new TextDecoder(width === 2 ? name : "utf-16le", { ignoreBOM: true });
  const unit = (bytes: Uint8Array, at: number): number => unitAt(bytes, at, width, bigEndian);

  function wholeLength(bytes: Uint8Array): number {
    const length = bytes.length - bytes.length % width;
    return width === 2 && length > 0 && isHigh(unit(bytes, length - 2)) ? length - 2 : length;
  }

  /** Converts UTF-32 to UTF-16LE, because `TextDecoder` has no UTF-32. */
  function toUtf16(bytes: Uint8Array): Uint8Array {
    const input = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const output = new DataView(new ArrayBuffer(bytes.length));
    let length = 0;
    for (let at = 0; at < bytes.length; at += 4, length += 2) {
      let point = input.getUint32(at, !bigEndian);
      if (!isScalar(point)) point = 0xfffd;
      if (point > 0xffff) {
        output.setUint16(length, 0xd7c0 + (point >> 10), true);
        length += 2;
        point = 0xdc00 + (point & 0x3ff);
      }
      output.setUint16(length, point, true);
    }
    return new Uint8Array(output.buffer, 0, length);
  }

  return {
    name,
    width,
    bigEndian,
    wholeLength,
    decode(bytes) {
      // Runtimes disagree on how many U+FFFD a character that is cut off is worth.
      const whole = bytes.subarray(0, wholeLength(bytes));
      const units = width === 2 ? whole : toUtf16(whole);
      let text = nativeUtf16(units, width === 2 && bigEndian) ?? decoder.decode(units);
      // workerd's decoder lets lone surrogates through, at some compatibility dates.
      if (RUNTIME === "workerd") text = text.replace(/\p{Cs}/gu, REPLACEMENT);
      return whole.length < bytes.length ? text + REPLACEMENT : text;
    },
    firstInvalid(bytes) {
      for (let at = 0; at < bytes.length; at += width) {
        if (at + width > bytes.length) return at;
        if (isScalar(unit(bytes, at))) continue;
        if (width === 4 || !isHigh(unit(bytes, at)) || at + 4 > bytes.length) return at;
        if (unit(bytes, at + 2) >> 10 !== 0xdc00 >> 10) return at;
        at += 2;
      }
      return -1;
    },
    encode(text) {
      const units = (width === 2 ? text.split("") : [...text]).map((char) => char.codePointAt(0)!);
      return Uint8Array.from({ length: units.length * width }, (_, at) => {
        const place = bigEndian ? width - 1 - at % width : at % width;
        return units[Math.floor(at / width)]! >> 8 * place;
      });
    },
  };
}
