// The gzip decoder of the `edge-light` condition, without making it that of every test in the process.
import { gzipFallback } from "#src/compress/decompress";

const usual = gzipFallback.gunzip;
await import("#src/compress/edge_light");
export const gunzipPako = gzipFallback.gunzip;
gzipFallback.gunzip = usual;

/** Runs a function while pako reads the gzip that `node:zlib` does not. */
export async function withPako(run) {
  gzipFallback.gunzip = gunzipPako;
  try {
    await run();
  } finally {
    gzipFallback.gunzip = usual;
  }
}
