import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { RUNTIME } from "../base/runtime.ts";
import { type EncodedHandle, looksPacked, stillPacked } from "./encoded_handle.ts";
import { readErrorPage } from "./error_page.ts";
import { notSeekable } from "./handle.ts";
import { chooseByFirstChunk } from "./peekable_feed.ts";
import { bodyFeed } from "./stream_feed.ts";

/** A handle on the body of a request or a response. */
export function bodyHandle(message: Request | Response): EncodedHandle {
  if (message.bodyUsed) throw new TypeError("The body of this input has already been read.");
  const feed = bodyFeed(message.body);
  let page: Promise<string> | undefined;
  async function checkStatus(): Promise<undefined> {
    if (!("ok" in message) || message.ok) return;
    const { status } = message;
    const body = await (page ??= readErrorPage(feed));
    const what = `The response has status ${status}: its body is not the data.`;
    throw new ChunkwiseError("http", what, { status, body });
  }
  const encoding = message.headers.get("content-encoding") ?? "";
  // The length is that of the encoded body, which `fetch` may have decoded.
  const length = encoding ? "" : message.headers.get("content-length") ?? "";
  return {
    size: checkStatus,
    readInto: () => Promise.reject(notSeekable()),
    stream: () => checkStatus().then(() => feed),
    total: /^\d+$/.test(length) ? Number(length) : undefined,
    close: feed.close,
    // Readers of text know gzip and zstd by their signatures. br and deflate have none: refuse them.
    undoEncoding(body, { decompress, isText }) {
      const coding = /\b(br|deflate)\b/i.exec(encoding)?.[0];
      // A response that was made with `new` has no URL.
      const fetched = "ok" in message && message.url;
      // The `fetch` of these runtimes never decodes deflate, and decodes br only at times.
      const decodesFew = RUNTIME === "deno" || RUNTIME === "workerd";
      // Any `fetch` may give up on a list, such as "br, aws-chunked".
      const mayBeLeft = !fetched || decodesFew || encoding !== coding;
      if (!coding || !mayBeLeft || decompress !== undefined) return body;
      const isLeft = fetched && decodesFew && coding !== "br";
      return chooseByFirstChunk(body, (first, whole) => {
        if (first.length > 0 && (isLeft || isText && looksPacked(first))) throw stillPacked(coding);
        return whole;
      });
    },
  };
}
