// Objects that are served with a Content-Encoding, and what every runtime has to make of them.
import { Buffer } from "node:buffer";
import * as zlib from "node:zlib";
import { numberedLog } from "./numbered_log.js";
import { serveObject } from "./scripted_server.js";

const { text } = numberedLog(5000);
const gzip = zlib.gzipSync(text);
const br = zlib.brotliCompressSync(text, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } });
const deflate = zlib.deflateSync(text);
const firstHalf = (bytes) => bytes.subarray(0, bytes.length >> 1);

/** For each path, the header and the stored bytes. */
export const encodedObjects = {
  "gzip": ["gzip", gzip],
  "x-gzip": ["x-gzip", gzip],
  "aws-chunked": ["gzip,aws-chunked", gzip],
  "list": ["deflate, gzip", zlib.gzipSync(deflate)],
  "deflate": ["deflate", deflate],
  "bare-deflate": ["deflate", zlib.deflateRawSync(text)],
  "br": ["br", br],
  "charset": ["UTF-8", Buffer.from(text)],
  "members": [
    "gzip",
    Buffer.concat([text.slice(0, 7), text.slice(7)].map((s) => zlib.gzipSync(s))),
  ],
  "gz-file": ["gzip", zlib.gzipSync(gzip)],
  "half-gzip": ["gzip", firstHalf(gzip)],
  "no-trailer": ["gzip", gzip.subarray(0, -8)],
  "bad-checksum": ["gzip", gzip.map((byte, at) => at === gzip.length - 6 ? ~byte : byte)],
  "half-deflate": ["deflate", firstHalf(deflate)],
  "half-br": ["br", firstHalf(br)],
};

/** A script for `withServer`. As a bucket does, it cuts ranges from the stored bytes. */
export function serveEncoded(request) {
  const [encoding, bytes] = encodedObjects[request.path.slice(1)];
  const cors = { "access-control-allow-origin": "*", "access-control-expose-headers": "*" };
  const headers = { "etag": '"1"', "content-encoding": encoding, ...cors };
  return serveObject(request, bytes, { headers });
}

/**
 * For each path, what each way of reading gives, or the code of its error. It uses nothing from this
 * file, so that it can be sent to a worker or a page.
 */
export async function readEncoded(core, { url, paths, options }) {
  const results = {};
  for (const path of paths) {
    const source = core.fromUrl(`${url}/${path}`, { retries: 0, ...options });
    const size = (chunks) => chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    const ways = {
      lines: () => core.countLines(source),
      bytes: () => core.readChunks(source).toArray().then(size),
      gunzipped: () => core.readChunks(source, { decompress: "gzip" }).toArray().then(size),
      last: () => core.tail(source, 1).then(String),
      second: () => core.readLines(source, { start: 10, end: 11 }).toArray().then(String),
    };
    results[path] = {};
    for (const [way, read] of Object.entries(ways)) {
      results[path][way] = await read().catch((error) => error.code ?? String(error));
    }
  }
  return results;
}

const whole = { lines: 5000, bytes: 50_000, last: "a00004999", second: "a00000001" };
const gzipped = { ...whole, gunzipped: 50_000 };
const notGzipped = { ...whole, gunzipped: "corrupt_gzip" };

/** The results of `readEncoded` for the objects that are whole. */
export const wholeResults = {
  "gzip": gzipped,
  "x-gzip": gzipped,
  "aws-chunked": gzipped,
  "list": gzipped,
  "deflate": notGzipped,
  "bare-deflate": notGzipped,
  "br": notGzipped,
  "charset": notGzipped,
  "members": gzipped,
  "gz-file": { ...gzipped, bytes: gzip.length },
};

/** The objects that are cut short or damaged. */
export const brokenPaths = Object.keys(encodedObjects).filter((path) => !(path in wholeResults));
