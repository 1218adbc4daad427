// Undoes a Content-Encoding that `fetch` has left, so that a body is the same on every runtime.
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { builtinModule, decompressionStream, RUNTIME } from "../../base/runtime.ts";
import { ignore } from "../../base/waiting.ts";
import {
  beginsWith,
  type EncodedHandle,
  looksPacked,
  stillPacked,
  type Unpack,
} from "../encoded_handle.ts";
import type { Feed, Handle } from "../handle.ts";
import type { ZlibStream } from "../node_zlib.ts";
import { chooseByFirstChunk } from "../peekable_feed.ts";
import { streamFeed } from "../stream_feed.ts";
import type { RemoteObject } from "./remote_object.ts";

/** The methods of a handle on `remote`, whose first reply tells its Content-Encoding. */
export function decodingOf(remote: RemoteObject): Omit<EncodedHandle, keyof Handle> {
  return {
    undoEncoding: (feed, { decompress, isText }, unpack) =>
      chooseByFirstChunk(feed, (first, whole) => {
        const { codings = [], packed } = remote.contentEncoding ?? {};
        // Any bytes may look packed, so they are left to decide only where text is expected.
        const isPacked = packed ?? (isText && decompress === undefined && looksPacked(first));
        if (!isPacked || first.length === 0) return whole;
        // A caller's function takes the place of our decoders, except for gzip.
        return codings.filter((coding) => coding === "gzip" || typeof decompress !== "function")
          .reduceRight((inner, coding) => undoCoding(remote.name, inner, coding, unpack), whole);
      }),
    unpackOnce: (feed, format, unpack) =>
      chooseByFirstChunk(feed, (first, whole) => {
        // What the caller means may have been the Content-Encoding, which is gone by now: stores
        // often serve a .gz file in that way.
        const wasEncoding = remote.contentEncoding?.codings.includes(format);
        return wasEncoding && !beginsWith(first, format) ? whole : unpack(whole, format);
      }),
  };
}

function undoCoding(name: string, feed: Feed, coding: string, unpack: Unpack): Feed {
  return chooseByFirstChunk(feed, (first, whole) => {
    // Where there is a signature it has the last word, since objects get wrong labels.
    if (coding === "gzip" || coding === "zstd") {
      return beginsWith(first, coding) ? unpack(whole, coding) : whole;
    }
    // Some servers leave out the zlib header of deflate, which begins with the method, 8.
    const isRaw = coding === "deflate" && (first[0]! & 15) !== 8;
    const format = coding === "br" ? "brotli" : isRaw ? "deflate-raw" : coding;
    let unpacked = decodeWithZlib(whole, format);
    const web = !unpacked && decompressionStream(format);
    if (web) unpacked = unpack(whole, (stream) => stream.pipeThrough(web));
    if (!unpacked) throw stillPacked(coding);
    const explain = (cause: unknown): never => {
      if (cause instanceof ChunkwiseError) throw cause;
      const what = `Cannot read ${name}: its ${coding} Content-Encoding is cut short or damaged.`;
      throw new ChunkwiseError("http", what, { cause });
    };
    return { next: () => unpacked.next().catch(explain), close: (why) => unpacked.close(why) };
  });
}

/** For each format of `DecompressionStream`, the function of `node:zlib`. */
const ZLIB: Record<string, string> = {
  "deflate": "createInflate",
  "deflate-raw": "createInflateRaw",
  "brotli": "createBrotliDecompress",
};

/** The first choice: `DecompressionStream` has no brotli on Node 20, and misses a cut on Deno. */
function decodeWithZlib(packed: Feed, format: string): Feed | undefined {
  // Deno's zlib misses a cut in brotli. workerd's is there only with a flag.
  if (RUNTIME === "workerd" || RUNTIME === "deno" && !format.startsWith("deflate")) return;
  const zlib = builtinModule<Record<string, () => ZlibStream>>("node:zlib");
  const decoder = zlib?.[ZLIB[format]!]?.();
  if (!decoder) return;
  // Its errors are read from its iterator.
  decoder.on("error", ignore);
  // `Duplex.toWeb` would do this without backpressure on Node 20 and Deno.
  const writeAll = async () => {
    for (let chunk; (chunk = await packed.next());) {
      if (await new Promise((done) => decoder.write(chunk!, done))) return;
    }
    decoder.end();
  };
  writeAll().catch((error) => decoder.destroy(error));
  return {
    next: streamFeed(decoder).next,
    close(reason) {
      decoder.destroy();
      return packed.close(reason);
    },
  };
}
