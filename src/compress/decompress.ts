import { EMPTY, isBytes, plainView } from "../base/bytes.ts";
import { wrongType } from "../base/checks.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { builtinModule } from "../base/runtime.ts";
import { ignore, sleep, waitForOutput } from "../base/waiting.ts";
import type { Feed } from "../sources/handle.ts";
import { gunzipWeb } from "./gunzip_web.ts";
import { gunzipZlib, type Zlib } from "./gunzip_zlib.ts";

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

/** Gives decompressed bytes, as the reader of a stream does. */
interface Reader {
  read(): Promise<{ done?: boolean; value?: unknown }>;
  cancel(reason: unknown): Promise<unknown>;
}

/** A caller's decompressor gets no more than this at a time: it may expand a whole chunk at once. */
const SLICE = 1 << 16;

/** The decompressed bytes of `feed`. Nothing is read before the first pull. */
export function decompressed(feed: Feed, how: "gzip" | Decompressor): Feed {
  let reader: Reader | undefined;
  let closed = false;
  // To the decompressor, a failure of the feed is the end of its input. So it gives up the output
  // that it holds, and can neither wrap nor swallow the error.
  let failure: [unknown] | undefined;
  const pull = async () => {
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
          reader ??= how === "gzip" ? gunzip(pull) : callDecompressor(how, pull, () => !!failure);
          const { done, value } = await reader.read();
          if (done) break;
          if (!isBytes(value)) throw wrongType("decompress() chunk", "a Uint8Array", value);
          if (value.length > 0) return plainView(value);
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

/** Decompresses with the caller's function. */
function callDecompressor(
  decompressor: Decompressor,
  pull: Feed["next"],
  failed: () => boolean,
): Reader {
  let rest: Uint8Array | undefined = EMPTY;
  let end: (() => void) | undefined;
  let reading = false;
  let endTimer: AbortController | undefined;
  // An early end makes the decompressor fail, and a stream that fails drops what it has queued. So
  // the end is held back until a read has found no output: for longer if the input has failed.
  const scheduleEnd = (isReading: boolean) => {
    endTimer?.abort();
    reading = isReading;
    if (!reading || !end) return;
    const { signal } = endTimer = new AbortController();
    (failed() ? waitForOutput(signal) : sleep(0, signal)).then(end, ignore);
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
          scheduleEnd(reading);
        });
        controller.close();
      },
    }, { highWaterMark: 0 }),
  );
  if (!output?.getReader) throw wrongType("decompress()", "a ReadableStream", output);
  const reader = output.getReader();
  return {
    read() {
      scheduleEnd(true);
      return reader.read().finally(() => scheduleEnd(false));
    },
    cancel(reason) {
      end?.();
      return reader.cancel(reason);
    },
  };
}

/** Decompresses gzip, with `node:zlib` where the runtime has it. `pull` must never reject. */
function gunzip(pull: Feed["next"]): Reader {
  let offset = 0;
  function corrupt(why: string): ChunkwiseError {
    const what = `Cannot read gzip past decompressed byte ${offset} (${why}).`;
    const message = `${what} Check the input with \`gzip -t\`.`;
    return new ChunkwiseError("corrupt_gzip", message, { offset });
  }
  const zlib = builtinModule<Partial<Zlib>>("node:zlib");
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
