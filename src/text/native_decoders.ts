// Where the runtime has `node:buffer`, parts of it decode several times as fast as `TextDecoder`.
// Each function gives `undefined` for what it leaves to `TextDecoder`, malformed text included.
import { builtinModule, RUNTIME } from "../base/runtime.ts";

interface Text {
  toString(encoding: string): string;
  swap16(): Text;
}

interface NodeBuffer {
  Buffer: { from(bytes: ArrayBufferLike | Uint8Array, offset?: number, length?: number): Text };
  isAscii(bytes: Uint8Array): boolean;
  isUtf8(bytes: Uint8Array): boolean;
  transcode?(bytes: Uint8Array, from: string, to: string): Text;
}

/** Below this many bytes, the extra calls cost more than they save. */
const WORTHWHILE = 512;

const native = /* @__PURE__ */ builtinModule<NodeBuffer>("node:buffer");
// Deno and Bun decode UTF-8 fastest with `TextDecoder`.
const forUtf8 = RUNTIME === "deno" || RUNTIME === "bun" ? undefined : native;

const wrap = (bytes: Uint8Array): Text =>
  native!.Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Decodes UTF-8. */
export function nativeUtf8(bytes: Uint8Array): string | undefined {
  if (!forUtf8?.transcode || bytes.length < WORTHWHILE) return undefined;
  if (forUtf8.isAscii(bytes)) return wrap(bytes).toString("latin1");
  if (forUtf8.isUtf8(bytes)) return forUtf8.transcode(bytes, "utf8", "utf16le").toString("utf16le");
}

/** Decodes whole units of UTF-16. */
export function nativeUtf16(bytes: Uint8Array, bigEndian: boolean): string | undefined {
  if (!native || bytes.length < WORTHWHILE) return undefined;
  const text = (bigEndian ? native.Buffer.from(bytes).swap16() : wrap(bytes)).toString("utf16le");
  return (text as { isWellFormed?(): boolean }).isWellFormed?.() ? text : undefined;
}
