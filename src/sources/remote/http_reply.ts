/** What tells one version of an object from another. */
export interface Version {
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
  /** Whether `fetch` decompresses the body. Ranges and lengths then count other bytes than ours. */
  encoded: boolean;
  /** `Content-Length`, unless the body is known to be encoded. */
  length: number | undefined;
  acceptsRanges: boolean;
}

function integer(text: string | null | undefined): number | undefined {
  return text && /^\d+$/.test(text) && Number.isSafeInteger(+text) ? +text : undefined;
}

/** Reads the headers of a success or a 416. */
export function readReply(response: Response, inBrowser: boolean): Reply {
  const { headers, status, body } = response;
  const encoded = /gzip|deflate|br|zstd/i.test(headers.get("content-encoding") ?? "");
  const length = encoded ? undefined : integer(headers.get("content-length"));
  const [, firstBytes, last, complete] =
    /^bytes[ =](?:(\d+)-(\d+|-1)|\*)\/(\d+|\*)$/i.exec(headers.get("content-range") ?? "") ?? [];
  const [start, end, total] = [Number(firstBytes), Number(last) + 1, integer(complete)];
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
    body,
    status,
    partial,
    range: partial && status !== 416 ? range : undefined,
    encoded,
    length,
    size: partial ? (encoded ? undefined : total) : body ? (mayBeEncoded ? undefined : length) : 0,
    etag: validator("etag")?.replace(/^W\//, ""),
    modified: validator("last-modified"),
    acceptsRanges: headers.get("accept-ranges") === "bytes",
  };
}

/** How two versions differ, as a clause, if they can be seen to. */
export function versionDifference(before: Version, now: Version): string | undefined {
  if (before.size !== undefined && now.size !== undefined && before.size !== now.size) {
    return `its size has gone from ${before.size} to ${now.size} bytes`;
  }
  if (before.etag && now.etag) return before.etag === now.etag ? undefined : "its ETag has changed";
  if (before.modified && now.modified && before.modified !== now.modified) {
    return "its Last-Modified date has changed";
  }
}

/** The wait that `Retry-After` asks for, in seconds or as a date. */
export function retryAfterMs(headers: Headers): number | undefined {
  const value = headers.get("retry-after") ?? "";
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  // The server's own clock, if it shows it, is the one that the date was set by.
  const wait = Date.parse(value) - (Date.parse(headers.get("date") ?? "") || Date.now());
  return wait >= 0 ? wait : undefined;
}
