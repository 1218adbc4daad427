import { isBytes, plainView } from "../base/bytes.ts";
import { wrongType } from "../base/checks.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { blobHandle } from "./blob_handle.ts";
import { handleOfBuiltin } from "./builtin_source.ts";
import { customSourceHandle } from "./custom_source.ts";
import { type Feed, type Handle, notSeekable } from "./handle.ts";
import type { Input, SeekableSource } from "./input.ts";
import { isItems } from "./read_items.ts";
import { bodyFeed, streamFeed } from "./stream_feed.ts";

/** A handle on any input, or a `TypeError`. It does no I/O. */
export function openHandle(input: Input): Handle {
  if (typeof input === "string" || input instanceof URL) {
    throw new TypeError(
      "The input must be bytes, not a string or URL. Pass fromFile(path) for a file, " +
        "fromUrl(url) for a URL, or new Blob([text]) for text.",
    );
  }
  if (isBytes(input)) {
    const bytes = plainView(input);
    return customSourceHandle({
      size: () => bytes.length,
      read: (offset, length) => bytes.subarray(offset, offset + length),
    });
  }
  // By shape, not `instanceof`: frameworks and test runners bring classes of their own.
  const shape = Object(input);
  const has = (method: string): boolean => typeof shape[method] === "function";
  if (has("size") && has("read")) {
    return handleOfBuiltin(input as SeekableSource) ??
      customSourceHandle(input as SeekableSource);
  }
  if (has("arrayBuffer") && has("slice")) return blobHandle(input as Blob);
  if (has("arrayBuffer") && "bodyUsed" in shape) return bodyHandle(input as Request | Response);
  if (isItems(input) && !ArrayBuffer.isView(input)) return streamHandle(streamFeed(input));
  throw wrongType(
    "input",
    "a stream, an iterable of chunks, a Response, Request, Blob, Uint8Array or SeekableSource",
    input,
  );
}

/** A handle on chunks that can only be read in order. */
function streamHandle(feed: Feed): Handle {
  return {
    size: () => Promise.resolve(undefined),
    readInto: () => Promise.reject(notSeekable()),
    stream: () => Promise.resolve(feed),
    close: feed.close,
  };
}

/** A handle on the body of a request or a response. */
function bodyHandle(message: Request | Response): Handle {
  if (message.bodyUsed) throw new TypeError("The body of this input has already been read.");
  const handle = streamHandle(bodyFeed(message.body));
  if ("ok" in message && !message.ok) {
    const { status } = message;
    const what = `The response has status ${status}: its body is not the data.`;
    const refuse = () => Promise.reject(new ChunkwiseError("http", what, { status }));
    return { ...handle, size: refuse, stream: refuse };
  }
  // `fetch` undoes a Content-Encoding, and the length is that of the encoded body.
  const length = message.headers.has("content-encoding")
    ? ""
    : message.headers.get("content-length") ?? "";
  return { ...handle, total: /^\d+$/.test(length) ? Number(length) : undefined };
}
