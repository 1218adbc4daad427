import { builtin } from "../base/builtin.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { ignore } from "../base/waiting.ts";
import { gunzipWeb } from "./gunzip_web.ts";
import { gunzipZlib, type Zlib } from "./gunzip_zlib.ts";
import type { Feed } from "./handle.ts";

/** Makes the error for a fault that follows the output so far. */
export type Corrupt = (why: string) => ChunkwiseError;

/** The content of the gzip data in `feed`. */
export function gunzip(feed: Feed): Feed {
  let offset = 0;
  const corrupt: Corrupt = (why) =>
    new ChunkwiseError(
      "corrupt_gzip",
      `Cannot read gzip past decompressed byte ${offset}: ${why}. Check the input with \`gzip -t\`.`,
      { offset },
    );
  const zlib = builtin<Zlib>("node:zlib");
  const output = zlib ? gunzipZlib(feed, corrupt, zlib) : gunzipWeb(feed, corrupt);
  let ahead: Promise<IteratorResult<Uint8Array, void>> | undefined;
  return {
    async next() {
      const { value } = await (ahead ?? output.next());
      if (!value) return;
      offset += value.length;
      // The next piece is inflated on the thread pool while the caller works on this one.
      (ahead = output.next()).catch(ignore);
      return value;
    },
    close(reason) {
      output.return().catch(ignore);
      return feed.close(reason);
    },
  };
}
