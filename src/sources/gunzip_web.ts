import { decompressed } from "./decompress.ts";
import type { Corrupt } from "./gunzip.ts";
import type { Feed } from "./handle.ts";

/** Inflates with `DecompressionStream`. */
export async function* gunzipWeb(feed: Feed, corrupt: Corrupt): AsyncGenerator<Uint8Array, void> {
  const output = decompressed(
    feed,
    (input) =>
      input.pipeThrough(new DecompressionStream("gzip") as TransformStream<Uint8Array, Uint8Array>),
  );
  try {
    for (let chunk; (chunk = await output.next());) yield chunk;
  } catch (error) {
    throw error instanceof TypeError ? corrupt(error.message) : error;
  }
}
