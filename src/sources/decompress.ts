import { plain } from "../base/bytes.ts";
import { ignore } from "../base/waiting.ts";
import { gunzip } from "./gunzip.ts";
import type { Feed } from "./handle.ts";

/** Turns a stream of compressed bytes into a stream of the original bytes. */
export type Decompressor = (compressed: ReadableStream<Uint8Array>) => ReadableStream<Uint8Array>;

/** The decompressed bytes of `feed`. Nothing is read before the first pull. */
export function decompressed(feed: Feed, how: "gzip" | Decompressor): Feed {
  if (how === "gzip") return gunzip(feed);
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  let failure: [unknown] | undefined;
  return {
    async next() {
      reader ??= how(
        new ReadableStream({
          async pull(controller) {
            const chunk = await feed.next().catch((error) => void (failure = [error]));
            if (chunk) controller.enqueue(chunk.slice());
            else controller.close();
          },
        }, { highWaterMark: 0 }),
      ).getReader();
      try {
        for (let read; !(read = await reader.read()).done;) {
          if (read.value.length) return plain(read.value);
        }
      } catch (error) {
        failure ??= [error];
      }
      if (failure) throw failure[0];
    },
    close(reason) {
      reader?.cancel(reason).catch(ignore);
      return feed.close(reason);
    },
  };
}
