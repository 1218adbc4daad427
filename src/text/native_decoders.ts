// Where the runtime has `node:buffer`, parts of it decode several times as fast as `TextDecoder`.
// Each function gives `undefined` for what it leaves to `TextDecoder`, malformed text included.
import { builtinModule, RUNTIME } from "../base/runtime.ts";

interface Text {
  toString(encoding: string): string;
  swap16(): Text;
}

interface NodeBuffer {
  Buffer: {
    from(bytes: ArrayBufferLike | Uint8Array, offset?: number, length?: number): Text;
    prototype: { latin1Slice?(this: Uint8Array, start: number, end: number): string };
  };
  isAscii(bytes: Uint8Array): boolean;
  isUtf8(bytes: Uint8Array): boolean;
  transcode?(bytes: Uint8Array, from: string, to: string): Text;
}

/** Below this many bytes, the extra calls cost more than they save. */
const WORTHWHILE = 512;

let loaded: { native: NodeBuffer | undefined } | undefined;

/** `node:buffer`, loaded on first use because that takes Deno 20 ms. */
const load = (): NodeBuffer | undefined =>
  (loaded ??= { native: builtinModule<NodeBuffer>("node:buffer") }).native;

const wrap = (bytes: Uint8Array): Text =>
  load()!.Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Decodes UTF-8. */
export function nativeUtf8(bytes: Uint8Array): string | undefined {
  // Deno and Bun decode UTF-8 fastest with `TextDecoder`.
  if (RUNTIME === "deno" || RUNTIME === "bun" || bytes.length < WORTHWHILE) return undefined;
  const native = load();
  if (!native?.transcode) return undefined;
  const { latin1Slice } = native.Buffer.prototype;
  // Straight to the native method, which spares the runtime from compiling those around it.
  if (native.isAscii(bytes)) return latin1Slice?.call(bytes, 0, bytes.length);
  // `transcode` makes a copy of twice the size, which is too much for a long record.
  if (bytes.length > 2 ** 24 || !native.isUtf8(bytes)) return undefined;
  return native.transcode(bytes, "utf8", "utf16le").toString("utf16le");
}

/** Decodes whole units of UTF-16. */
export function nativeUtf16(bytes: Uint8Array, bigEndian: boolean): string | undefined {
  const native = bytes.length < WORTHWHILE ? undefined : load();
  if (!native) return undefined;
  const text = (bigEndian ? native.Buffer.from(bytes).swap16() : wrap(bytes)).toString("utf16le");
  return (text as { isWellFormed?(): boolean }).isWellFormed?.() ? text : undefined;
}
