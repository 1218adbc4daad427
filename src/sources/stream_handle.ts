import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { bodyFeed } from "./body_feed.ts";
import { type Feed, type Handle, notSeekable } from "./handle.ts";

/** A handle on chunks that can only be read in order. */
export function streamHandle(feed: Feed): Handle {
  return {
    size: () => Promise.resolve(undefined),
    readInto: () => Promise.reject(notSeekable()),
    stream: () => Promise.resolve(feed),
    close: feed.close,
  };
}

/** A handle on the body of a request or a response. */
export function bodyHandle(message: Request | Response): Handle {
  if (message.bodyUsed) throw new TypeError("The body of this input has already been read.");
  const handle = streamHandle(bodyFeed(message.body));
  if ("ok" in message && !message.ok) {
    const { status } = message;
    const refuse = (): Promise<never> =>
      Promise.reject(
        new ChunkwiseError("http", `The response has status ${status}: its body is not the data.`, {
          status,
        }),
      );
    return { ...handle, size: refuse, stream: refuse };
  }
  // `fetch` undoes a Content-Encoding, and the length is that of the encoded body.
  const length = message.headers.has("content-encoding")
    ? ""
    : message.headers.get("content-length") ?? "";
  return { ...handle, total: /^\d+$/.test(length) ? Number(length) : undefined };
}
