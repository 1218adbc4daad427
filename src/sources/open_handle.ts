import { isBytes, plainView } from "../base/bytes.ts";
import { wrongType } from "../base/checks.ts";
import { builtinModule } from "../base/runtime.ts";
import { ignore } from "../base/waiting.ts";
import { blobHandle, s3FileHandle } from "./blob_handle.ts";
import { bodyHandle } from "./body_handle.ts";
import { handleOfBuiltin } from "./builtin_source.ts";
import { customSourceHandle } from "./custom_source.ts";
import { closedError, type Handle, notSeekable } from "./handle.ts";
import type { SeekableSource, TextInput } from "./input.ts";
import { isItems } from "./read_items.ts";
import { type StreamFeed, streamFeed, type StringCheck } from "./stream_feed.ts";

/** The part of `node:stream` that is used here. */
interface NodeStreams {
  PassThrough: new (options: object) =>
    & AsyncIterable<Uint8Array>
    & Record<"on" | "destroy", (...values: unknown[]) => void>;
}

/**
 * A handle on any input, or a `TypeError`. It does no I/O. `strings` allows streams of strings, and
 * may be a check of them. `name` is what an error calls the input.
 */
export function openHandle(
  input: TextInput,
  strings: boolean | StringCheck = false,
  name = "input",
): Handle {
  const first: unknown = Array.isArray(input) ? input[0] : input;
  if (typeof first === "string" || first instanceof URL) {
    throw new TypeError(
      `\`${name}\` must be bytes, not a string or URL, nor an array of those. Pass fromFile(path) ` +
        "for a file, fromUrl(url) for a URL, and for text new Blob([text]) or a TextEncoder's bytes.",
    );
  }
  // By shape, not `instanceof`: frameworks and test runners bring classes of their own.
  const shape = Object(input);
  const has = (method: string): boolean => typeof shape[method] === "function";
  const isBuffer = /ArrayBuffer$/.test(String(shape[Symbol.toStringTag]));
  if (isBuffer || isBytes(input)) {
    const bytes = isBuffer ? new Uint8Array(shape) : plainView(shape);
    return customSourceHandle({
      size: () => bytes.length,
      read: (offset, length) => bytes.subarray(offset, offset + length),
    });
  }
  if (has("size") && has("read")) {
    return handleOfBuiltin(input as SeekableSource) ??
      customSourceHandle(input as SeekableSource);
  }
  if (has("arrayBuffer") && has("slice")) {
    return has("stat") && Number.isNaN(shape.size) ? s3FileHandle(shape) : blobHandle(shape);
  }
  if (has("arrayBuffer") && "bodyUsed" in shape) return bodyHandle(input as Request | Response);
  if (isItems(input) && !ArrayBuffer.isView(input)) {
    const isLive = has("getReader") || Symbol.asyncIterator in shape;
    return streamHandle(streamFeed(input, isLive && strings, name));
  }
  // A Node stream of the oldest kind, as from `through`, only sends events.
  const streams = has("pipe") && has("on") && builtinModule<NodeStreams>("node:stream");
  if (streams) {
    const chunks = new streams.PassThrough({ objectMode: true });
    chunks.on("error", ignore);
    shape.on("error", (error: unknown) => chunks.destroy(error)).pipe(chunks);
    return openHandle(chunks, strings, name);
  }
  if (has("then")) {
    return promisedHandle(Promise.resolve(shape).then((got) => openHandle(got, strings, name)));
  }
  if (shape.readable?.getReader) return openHandle(shape.readable, strings, name);
  if (has("read") && typeof shape.fd === "number") {
    throw new TypeError("To read a FileHandle, pass fromFile(handle).");
  }
  const kinds =
    "a stream, an iterable of chunks, a Response, Request, Blob, Uint8Array or SeekableSource";
  throw wrongType(name, kinds, input);
}

/** A handle on an input that is still to come. If it is closed first, the input is closed on arrival. */
function promisedHandle(opening: Promise<Handle>): Handle {
  let handle: Handle | undefined;
  let closed: { reason: unknown } | undefined;
  const opened = opening.then(async (arrived) => {
    if (!closed) return handle = arrived;
    await arrived.close(closed.reason);
    throw closedError();
  });
  opened.catch(ignore);
  const waiting: Handle = {
    size: async () => (await opened).size(),
    readInto: (target, offset) => handle!.readInto(target, offset),
    stream: async (start, until) => (await opened).stream?.(start, until),
    async close(reason) {
      closed = { reason };
      await handle?.close(reason);
    },
  };
  // All else that a handle has is facts about its input, which are not known before that has come.
  return new Proxy(waiting, { get: (own, key: keyof Handle) => own[key] ?? handle?.[key] });
}

/** A handle on chunks that can only be read in order. */
function streamHandle(feed: StreamFeed): Handle {
  return {
    get gaveStrings() {
      return feed.gaveStrings;
    },
    size: () => Promise.resolve(undefined),
    readInto: () => Promise.reject(notSeekable()),
    stream: () => Promise.resolve(feed),
    preserveBytes: feed.preserveBytes,
    close: feed.close,
  };
}
