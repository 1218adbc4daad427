import { EMPTY, isBytes, plain } from "../base/bytes.ts";
import { wrongType } from "../base/checks.ts";
import { ignore } from "../base/waiting.ts";
import { gunzip } from "./gunzip.ts";
import type { Pull } from "./gunzip_types.ts";
import type { Feed } from "../sources/handle.ts";

/**
 * Turns a stream of compressed bytes into a stream of the original bytes.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { type Decompressor, readLines } from "@chunkwise/core";
 *
 * const decompress: Decompressor = (compressed) =>
 *   compressed.pipeThrough(new DecompressionStream("deflate"));
 * const input = new Blob(["a\nb\n"]).stream().pipeThrough(new CompressionStream("deflate"));
 * assert.deepEqual(await readLines(input, { decompress }).toArray(), ["a", "b"]);
 * ```
 */
export type Decompressor = (
  compressed: ReadableStream<Uint8Array<ArrayBuffer>>,
) => ReadableStream<Uint8Array>;

interface Reader {
  read(): Promise<{ done?: boolean; value?: unknown }>;
  cancel(reason: unknown): Promise<unknown>;
}

// A decompressor may expand all of one chunk at once.
const SLICE = 1 << 16;

/** The decompressed bytes of `feed`. Nothing is read before the first pull. */
export function decompressed(feed: Feed, how: "gzip" | Decompressor): Feed {
  let reader: Reader | undefined;
  let closed = false;
  // To the decompressor, a failure of the feed is the end of its input. So it gives up the output
  // that it holds, and can neither wrap nor swallow the error.
  let failure: [unknown] | undefined;
  const pull: Pull = async () => {
    try {
      if (!closed) return await feed.next();
    } catch (error) {
      failure = [error];
    }
  };
  return {
    async next() {
      try {
        while (!closed) {
          reader ??= how === "gzip" ? gunzip(pull) : through(how, pull, () => failure ? 100 : 0);
          const { done, value } = await reader.read();
          if (done) break;
          if (!isBytes(value)) throw wrongType("decompress() chunk", "a Uint8Array", value);
          if (value.length > 0) return plain(value);
        }
      } catch (error) {
        failure ??= [error];
      }
      if (failure) throw failure[0];
    },
    close(reason) {
      closed = true;
      reader?.cancel(reason).catch(ignore);
      return feed.close(reason);
    },
  };
}

function through(decompressor: Decompressor, pull: Pull, quietMs: () => number): Reader {
  let rest: Uint8Array | undefined = EMPTY;
  let end: (() => void) | undefined;
  let reading = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  // An early end makes the decompressor fail, and a stream that fails drops what it has queued. So
  // the end is held back until a read has found the output empty for `quietMs`.
  const watch = (waiting: boolean) => {
    clearTimeout(timer);
    reading = waiting;
    if (reading && end) timer = setTimeout(end, quietMs());
  };
  const output = decompressor(
    new ReadableStream({
      async pull(controller) {
        if (!rest?.length) rest = await pull();
        if (rest) {
          controller.enqueue(rest.slice(0, SLICE));
          rest = rest.subarray(SLICE);
          return;
        }
        await new Promise<void>((resolve) => {
          end = resolve;
          watch(reading);
        });
        controller.close();
      },
    }, { highWaterMark: 0 }),
  );
  if (!output?.getReader) throw wrongType("decompress()", "a ReadableStream", output);
  const reader = output.getReader();
  return {
    read() {
      watch(true);
      return reader.read().finally(() => watch(false));
    },
    cancel(reason) {
      end?.();
      return reader.cancel(reason);
    },
  };
}
