import { ChunkwiseError, fromUrl } from "./chunkwise.js";

function versionOf({ headers }) {
  const validator = headers.get("etag") ?? headers.get("last-modified");
  const size = headers.get("content-range")?.split("/")[1] ?? headers.get("content-length");
  return validator && `${validator}, ${size} bytes`;
}

/**
 * `fromUrl` keeps one operation on one version of an object, but a job is many operations on many
 * machines. This holds them all to `version`, or without one to the first that it sees. Read the
 * `source` with the `signal`, which aborts with `source_changed` at a reply of another version.
 */
export function pinnedUrl(url, version) {
  const changed = new AbortController();
  async function fetchPinned(...request) {
    const response = await fetch(...request);
    // A 416 has no validator. It means that the object has become shorter than the range.
    if (!response.ok && (response.status !== 416 || !version)) return response;
    const seen = versionOf(response);
    version ??= seen;
    if (seen !== version) {
      const message = `The object was replaced during the job: it is no longer ${version}.`;
      changed.abort(new ChunkwiseError("source_changed", `${message} Run the job again.`));
    }
    return response;
  }
  return {
    source: fromUrl(url, { fetch: fetchPinned }),
    signal: changed.signal,
    version: () => version,
  };
}
