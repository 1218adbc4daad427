import { builtin } from "../base/runtime.ts";
import { hasAt } from "../base/bytes.ts";
import { kernel } from "../scan/active_kernel.ts";
import { WINDOW } from "../scan/kernel.ts";
import type { Decoding } from "../blocks/decode.ts";
import { REPLACEMENT } from "../text/encoding.ts";
import { utf8 } from "../text/utf8.ts";

/**
 * Whether lines can be searched without decoding them: a needle's bytes stand exactly where the
 * needle does, and there is no malformed text to report.
 */
export type ByteCheck = (bytes: Uint8Array) => boolean;

// The only two characters beyond ASCII that fold to ASCII, in UTF-8. No code page has them.
const LONG_S = [0xc5, 0xbf];
const KELVIN = [0xe2, 0x84, 0xaa];

const always: ByteCheck = () => true;
const never: ByteCheck = () => false;

function hasLongSOrKelvin(bytes: Uint8Array): boolean {
  for (let from = 0; from < bytes.length; from += WINDOW) {
    const hits = kernel.find(bytes, from, Math.min(from + WINDOW, bytes.length), 0xc5, 0x84);
    for (let i = 0; i < hits.length; i += 2) {
      if (hasAt(bytes, hits[i]!, LONG_S) || hasAt(bytes, hits[i]! - 1, KELVIN)) return true;
    }
  }
  return false;
}

/** `foldsKOrS` says that a needle has one of those letters, and that case is ignored. */
export function byteCheckFor({ encoding, strict }: Decoding, foldsKOrS: boolean): ByteCheck {
  // Where the runtime lacks these, decoding is the quickest way to find malformed text.
  const { isUtf8 = never, isAscii = never } =
    builtin<{ isUtf8?: ByteCheck; isAscii?: ByteCheck }>("node:buffer") ?? {};
  if (encoding === utf8) {
    const isSound = strict ? isUtf8 : always;
    if (!foldsKOrS) return isSound;
    return (bytes) => isAscii(bytes) || (isSound(bytes) && !hasLongSOrKelvin(bytes));
  }
  const chars = encoding.decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  // Where characters have several bytes, a needle's may begin in the middle of one.
  if (chars.length < 256) return never;
  return strict && chars.includes(REPLACEMENT) ? isAscii : always;
}
