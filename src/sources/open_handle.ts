import { isBytes, plain } from "../base/bytes.ts";
import { wrongType } from "../base/checks.ts";
import { blobHandle } from "./blob_handle.ts";
import type { Handle } from "./handle.ts";
import { ownHandle } from "./own_source.ts";
import type { Input, SeekableSource } from "./input.ts";
import { itemFeed } from "./stream_feed.ts";
import { isItems } from "./items.ts";
import { sourceHandle } from "./custom_source.ts";
import { bodyHandle, streamHandle } from "./stream_handle.ts";

/** A handle on any input, or a `TypeError`. It does no I/O. */
export function openHandle(input: Input): Handle {
  if (typeof input === "string" || input instanceof URL) {
    throw new TypeError(
      "The input must be bytes, not a string or URL. Pass fromFile(path) for a file, " +
        "fromUrl(url) for a URL, or new Blob([text]) for text.",
    );
  }
  if (isBytes(input)) {
    const bytes = plain(input);
    return sourceHandle({
      size: () => bytes.length,
      read: (offset, length) => bytes.subarray(offset, offset + length),
    });
  }
  // By shape, not `instanceof`: frameworks and test runners bring classes of their own.
  const shape = Object(input);
  const has = (method: string): boolean => typeof shape[method] === "function";
  if (has("size") && has("read")) {
    return ownHandle(input as SeekableSource) ?? sourceHandle(input as SeekableSource);
  }
  if (has("arrayBuffer") && has("slice")) return blobHandle(input as Blob);
  if (has("arrayBuffer") && "bodyUsed" in shape) return bodyHandle(input as Request | Response);
  if (isItems(input) && !ArrayBuffer.isView(input)) return streamHandle(itemFeed(input));
  throw wrongType(
    "input",
    "a stream, an iterable of chunks, a Response, Request, Blob, Uint8Array or SeekableSource",
    input,
  );
}
