import { EMPTY } from "../base/bytes.ts";
import type { ChunkwiseError } from "../base/chunkwise_error.ts";
import { builtinModule } from "../base/runtime.ts";
import { ignore, sleep, waitForOutput } from "../base/waiting.ts";
import type { Feed } from "../sources/handle.ts";
import type { Input } from "../sources/input.ts";
import type { Zlib } from "../sources/node_zlib.ts";
import { openHandle } from "../sources/open_handle.ts";
import { feedFrom } from "../sources/range_feed.ts";
import { gunzipWeb } from "./gunzip_web.ts";
import { PackedInput, type Pieces } from "./packed_input.ts";
import type { Compression } from "./signatures.ts";
import { gunzipZlib } from "./zlib_decoder.ts";

/**
 * Turns a stream of compressed bytes into the original bytes: a stream of them, or, as a
 * `Decompressor<Input>`, any other input.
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
export type Decompressor<Output extends Input = ReadableStream<Uint8Array>> = (
  compressed: ReadableStream<Uint8Array<ArrayBuffer>>,
) => Output;

/** A caller's decompressor gets no more than this at a time: it may expand a whole chunk at once. */
const SLICE = 1 << 16;

/** The default of `maxWindowBytes`, which is also that of the `zstd` command. */
export const MAX_WINDOW_BYTES = 128 * 1024 * 1024;

/** How gzip is read without `node:zlib`. For a runtime that cannot inflate, edge_light.ts replaces it. */
export const gzipFallback = { gunzip: gunzipWeb };

/**
 * The decompressed bytes of `feed`. Nothing is read before the first pull. If other data follows
 * gzip or zstd, `onTrailing` gets the error for that, and the bytes end as usual.
 */
export function decompressed(
  feed: Feed,
  how: Compression | Decompressor<Input>,
  onTrailing: (error: ChunkwiseError) => void,
  maxWindowBytes = MAX_WINDOW_BYTES,
): Feed {
  let reader: Feed | undefined;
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
          reader ??= typeof how === "string"
            ? unpack(new PackedInput(pull, how), onTrailing, maxWindowBytes)
            : callDecompressor(how, pull, () => !!failure);
          const chunk = await reader.next();
          if (!chunk) break;
          if (chunk.length > 0) return chunk;
        }
      } catch (error) {
        failure ??= [error];
      }
      if (failure) throw failure[0];
    },
    close(reason) {
      closed = true;
      reader?.close(reason).catch(ignore);
      return feed.close(reason);
    },
  };
}

/** Decompresses with the caller's function. */
function callDecompressor(
  decompressor: Decompressor<Input>,
  pull: Feed["next"],
  failed: () => boolean,
): Feed {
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
  const compressed = new ReadableStream({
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
  }, { highWaterMark: 0 });
  const output = decompressor(compressed);
  const handle = openHandle(output, false, "decompress()");
  // A transform stream that is returned as it is would be waited on for ever.
  const unconnected = Promise.resolve(output).then(async (result) => {
    if (!Object(result).writable || await sleep(0).then(() => compressed.locked)) return;
    throw new TypeError("`decompress` must pipe its argument into the stream that it returns.");
  });
  let feed: Feed | undefined;
  const read = async () => (feed ??= (await feedFrom(handle, 0, Infinity)).feed).next();
  return {
    next() {
      scheduleEnd(true);
      const chunk = read();
      return Promise.race([chunk, unconnected.then(() => chunk)]).finally(() => scheduleEnd(false));
    },
    close(reason) {
      end?.();
      return handle.close(reason);
    },
  };
}

/** Decodes a built-in format. The caller keeps `input.unpacked` right. */
export async function* piecesOf(input: PackedInput, maxWindowBytes: number): Pieces {
  if (input.format === "zstd") {
    const { unzstd } = await import("./zstd/unzstd.ts");
    return yield* unzstd(input, maxWindowBytes);
  }
  const zlib = builtinModule<Zlib>("node:zlib");
  return yield* zlib?.crc32 ? gunzipZlib(input, zlib) : gzipFallback.gunzip(input);
}

/** Decompresses a built-in format. The `pull` of the input must never reject. */
function unpack(
  input: PackedInput,
  onTrailing: (error: ChunkwiseError) => void,
  maxWindowBytes: number,
): Feed {
  const output = piecesOf(input, maxWindowBytes);
  let ahead = output.next();
  return {
    async next() {
      const { done, value } = await ahead;
      if (done && value) onTrailing(input.trailingData());
      if (done) return undefined;
      input.unpacked += value.length;
      // The next piece is unpacked on the thread pool while the caller works on this one.
      (ahead = output.next()).catch(ignore);
      return value;
    },
    close: () => output.return(false).then(ignore),
  };
}
