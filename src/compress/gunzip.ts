import { builtin } from "../base/runtime.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { ignore } from "../base/waiting.ts";
import type { Corrupt, Pull } from "./gunzip_types.ts";
import { gunzipWeb } from "./gunzip_web.ts";
import { gunzipZlib, type Zlib } from "./gunzip_zlib.ts";

/** Reads the content of gzip data as a stream's reader would. */
export function gunzip(pull: Pull): {
  read(): Promise<IteratorResult<Uint8Array, void>>;
  cancel(): Promise<unknown>;
} {
  let offset = 0;
  const corrupt: Corrupt = (why) =>
    new ChunkwiseError(
      "corrupt_gzip",
      `Cannot read gzip past decompressed byte ${offset} (${why}). Check the input with \`gzip -t\`.`,
      { offset },
    );
  const zlib = builtin<Partial<Zlib>>("node:zlib");
  const output = zlib?.crc32 ? gunzipZlib(pull, corrupt, zlib as Zlib) : gunzipWeb(pull, corrupt);
  let ahead = output.next();
  return {
    async read() {
      const result = await ahead;
      offset += result.value?.length ?? 0;
      // The next piece is inflated on the thread pool while the caller works on this one.
      (ahead = output.next()).catch(ignore);
      return result;
    },
    cancel: () => output.return(),
  };
}
