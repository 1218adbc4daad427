// Whether `fetch` has undone the Content-Encoding of a body. Every runtime keeps the header either
// way, and each decodes another set of codings. undo_content_encoding.ts does the rest.
import { RUNTIME } from "../../base/runtime.ts";

/** How a body was compressed for HTTP. */
export interface ContentEncoding {
  /** Each is "gzip", "deflate", "br" or "zstd". They are in the order in which they were applied. */
  codings: string[];
  /** Whether the bytes that we get are still compressed; `undefined` if only they can tell. */
  packed: boolean | undefined;
  /** Whether the body comes straight from the runtime's `fetch`. */
  fetched: boolean;
}

/** Reads a Content-Encoding header. */
export function parseContentEncoding(
  header: string | null | undefined,
  fetched: boolean,
): ContentEncoding | undefined {
  // Stores also hold values that name no compression, such as "aws-chunked" and "UTF-8".
  const codings = header?.toLowerCase().match(/\b(gzip|deflate|br|zstd)\b/g);
  return codings
    ? { codings, fetched, packed: fetched ? isLeftPacked(header!) : undefined }
    : undefined;
}

/** zstd counts as packed, though some runtimes decode it: its signature will settle that. */
function isLeftPacked(header: string): boolean | undefined {
  // Deno decodes these two, unless the request had a Range or asked for `identity`.
  if (RUNTIME === "deno") return /^(gzip|br)$/i.test(header) ? undefined : true;
  if (RUNTIME === "bun") return !/^((x-)?gzip|deflate|br)$/i.test(header);
  if (RUNTIME !== "workerd") return !/^(((x-)?gzip|deflate|br)(, *|$))+$/i.test(header);
  const host = globalThis as { Cloudflare?: { compatibilityFlags?: Record<string, boolean> } };
  if (header === "br") {
    return host.Cloudflare?.compatibilityFlags?.brotli_content_encoding === false;
  }
  return header !== "gzip";
}
