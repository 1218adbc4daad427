import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { type Handle, notSeekable } from "./handle.ts";
import { bodyFeed } from "./stream_feed.ts";

/** A handle on the body of a request or a response. */
export function bodyHandle(message: Request | Response): Handle {
  if (message.bodyUsed) throw new TypeError("The body of this input has already been read.");
  const feed = bodyFeed(message.body);
  function check(): Promise<undefined> {
    if (!("ok" in message) || message.ok) return Promise.resolve(undefined);
    const { status } = message;
    const what = `The response has status ${status}: its body is not the data.`;
    return Promise.reject(new ChunkwiseError("http", what, { status }));
  }
  // `fetch` undoes a Content-Encoding, and the length is that of the encoded body.
  const length = message.headers.has("content-encoding")
    ? ""
    : message.headers.get("content-length") ?? "";
  return {
    size: check,
    readInto: () => Promise.reject(notSeekable()),
    stream: () => check().then(() => feed),
    total: /^\d+$/.test(length) ? Number(length) : undefined,
    close: feed.close,
  };
}
