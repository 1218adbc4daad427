// A URL may redirect to any of several mirrors, and each has its own ETag for the same bytes.
import type { Reply } from "./http_reply.ts";
import { type HttpSettings, request } from "./http_request.ts";
import { cancelBody } from "./remote_object.ts";

/** What `fetch` leaves out when a redirect leads to another origin. */
const CREDENTIALS = ["authorization", "cookie", "proxy-authorization"];

/** How often to ask the original URL, in the hope that it leads to the mirror wanted. */
const MOST_TRIES = 8;

/** Whether two URLs name one copy of an object. A signature in the query is new each time. */
export function isSameMirror(one: string, other: string): boolean {
  return one.split("?")[0] === other.split("?")[0];
}

/** As {@linkcode request}, from the mirror at `url` if that is given. It throws if it cannot be had. */
export async function requestFromMirror(
  settings: HttpSettings,
  url: string | undefined,
  range: string | undefined,
  signal: AbortSignal,
): Promise<Reply> {
  if (!url) return await request(settings, range, signal);
  // A caller's `fetch` may add credentials to any URL, so it only ever gets the caller's own.
  if (!settings.fetch) {
    const headers = new Headers(settings.headers);
    if (new URL(url).origin !== new URL(settings.url).origin) {
      for (const name of CREDENTIALS) headers.delete(name);
    }
    settings = { ...settings, url, headers };
  }
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const reply = await request(settings, range, signal);
    if (isSameMirror(reply.url, url)) return reply;
    cancelBody(reply);
  }
  throw new Error("the redirects lead to other mirrors");
}
