import type { ContentEncoding } from "./content_encoding.ts";
import type { HttpTarget } from "./http_target.ts";

/** What tells one version of an object from another. */
export interface Version {
  /** Where redirects have led. An ETag or a date means something only there. */
  url: string;
  /** Without `W/`: nginx marks a tag as weak when it compresses, and not when it sends a range. */
  etag: string | undefined;
  modified: string | undefined;
  size: number | undefined;
}

/** What the headers of a response say about its body. */
export interface Reply extends Version {
  body: Response["body"];
  status: number;
  /** Whether it claims to hold only a range. */
  partial: boolean;
  /** That range, if `Content-Range` is there and is valid. */
  range: { start: number; end: number } | undefined;
  /** Set if the body is compressed. Ranges and lengths then count other bytes than the object's. */
  encoded: ContentEncoding | undefined;
  /** `Content-Length`, unless the body is known to be encoded. */
  length: number | undefined;
  /** Whether the headers say where the body ends, so that it cannot be a live one. */
  bounded: boolean;
  acceptsRanges: boolean;
}

function integer(text: string | null | undefined): number | undefined {
  return text && /^\d+$/.test(text) && Number.isSafeInteger(+text) ? +text : undefined;
}

/** Reads the headers of a success or a 416. */
export function readReply(
  response: Response,
  { url, inBrowser }: HttpTarget,
  encoded: ContentEncoding | undefined,
): Reply {
  const { headers, status, body } = response;
  const length = encoded ? undefined : integer(headers.get("content-length"));
  const [, first, last, complete] =
    /^bytes[ =](?:(\d+)-(\d+|-1)|\*)\/(\d+|\*)$/i.exec(headers.get("content-range") ?? "") ?? [];
  const [start, end, total] = [Number(first), Number(last) + 1, integer(complete)];
  const range = start < end && end <= (total ?? Number.MAX_SAFE_INTEGER)
    ? { start, end }
    : undefined;
  // Hand-written handlers often send a range, described as such, with status 200.
  const partial = status === 206 || status === 416 ||
    range !== undefined && (length ?? end - start) === end - start;
  // Another origin shows its Content-Length, but may hide that this counts compressed bytes.
  const mayBeEncoded = inBrowser && response.type === "cors" && length !== 0;
  // The validators of a 416 may be those of its error page.
  const validator = (name: string) => status === 416 ? undefined : headers.get(name) ?? undefined;
  return {
    url: response.url || url,
    body,
    status,
    partial,
    range: partial && status !== 416 ? range : undefined,
    encoded,
    length,
    size: partial ? (encoded ? undefined : total) : body ? (mayBeEncoded ? undefined : length) : 0,
    etag: validator("etag")?.replace(/^W\//, ""),
    modified: validator("last-modified"),
    bounded: range !== undefined || headers.has("content-length"),
    acceptsRanges: headers.get("accept-ranges") === "bytes",
  };
}
