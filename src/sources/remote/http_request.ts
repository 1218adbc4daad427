import { wrongType } from "../../base/checks.ts";
import { type Advice, ChunkwiseError } from "../../base/chunkwise_error.ts";
import { decompressionStream, RUNTIME } from "../../base/runtime.ts";
import { readErrorPage } from "../error_page.ts";
import { streamFeed } from "../stream_feed.ts";
import { type ContentEncoding, parseContentEncoding } from "./content_encoding.ts";
import { readReply, type Reply } from "./http_reply.ts";
import type { HttpTarget } from "./http_target.ts";
import { askForPackedBody } from "./packed_body.ts";
import { awaitReply, cancelBody, RetryableError } from "./remote_object.ts";

/** A target, and the checked options of `fromUrl`. */
export interface HttpSettings extends HttpTarget {
  fetch: ((url: string, init: RequestInit) => Response | Promise<Response>) | undefined;
  retries: number;
  idleMs: number | undefined;
  appendOnly: boolean;
}

/** How the engines word the call of a method without its object. No network failure matches this. */
const UNBOUND =
  /illegal invocation|of undefined|undefined is not an object|this is undefined|can only call|does not implement interface/i;

/** The error for a network failure. It has no `cause`: runtimes put the whole URL in theirs. */
export function networkError(
  { name, explain, retries }: HttpSettings,
  cause: unknown,
  offset?: number,
): ChunkwiseError {
  const where = offset === undefined ? name : `${name} at byte ${offset}`;
  const advice = retriesAdvice(retries);
  return new ChunkwiseError("http", `Cannot read ${where}: ${explain(cause)}.`, { offset, advice });
}

function retriesAdvice(retries: number): Advice {
  const text = `To keep trying for longer, raise \`retries\` (now ${retries}).`;
  return { text, options: { retries: [] } };
}

/** Sends a GET, for a `range` such as "0-99" or for everything. */
export async function request(
  settings: HttpSettings,
  range: string | undefined,
  signal: AbortSignal,
): Promise<Reply> {
  // Ranges count encoded bytes (RFC 9110, 14.1.2), so `identity` is asked for. But a caller's
  // `fetch` may sign that header, which Node then doubles and Cloudflare overwrites.
  const reply = await send(settings, range, !settings.fetch, signal);
  const { encoded } = reply;
  if (!settings.fetch || !encoded || !encoded.fetched && !encoded.packed) return reply;
  if (range) {
    // Other runtimes ask for `identity` with a range by themselves. Bun has to be told.
    if (RUNTIME !== "bun" || reply.partial || encoded.packed) return reply;
    cancelBody(reply);
    return send(settings, range, true, signal);
  }
  if (settings.headers.has("accept-encoding")) return reply;
  // A server that compresses as it sends holds live lines back, and cannot go on at a byte.
  const isOnTheFly = !reply.bounded && !settings.inBrowser;
  // Deno decodes only the first member of a gzip body, silently.
  const mayLoseMembers = RUNTIME === "deno" && !encoded.packed && encoded.codings.includes("gzip");
  if (!isOnTheFly && !mayLoseMembers) return reply;
  cancelBody(reply);
  return requestAsStored(settings, signal);
}

/** Asks for everything as a range, to which `fetch` itself adds `Accept-Encoding: identity`. */
async function requestAsStored(settings: HttpSettings, signal: AbortSignal): Promise<Reply> {
  const reply = await request(settings, "0-", signal);
  if (!reply.partial) return reply;
  if (reply.range?.start === 0) {
    if (!reply.encoded) return reply;
    // Our own decoders will notice if the range is not the whole of the object.
    if (reply.encoded.packed) return { ...reply, partial: false };
  }
  cancelBody(reply);
  return send(settings, undefined, false, signal);
}

async function send(
  settings: HttpSettings,
  range: string | undefined,
  asksForIdentity: boolean,
  signal: AbortSignal,
): Promise<Reply> {
  signal.throwIfAborted();
  const headers = new Headers(settings.headers);
  if (range) {
    headers.set("range", `bytes=${range}`);
    headers.delete("accept-encoding");
  }
  if (asksForIdentity && !headers.has("accept-encoding")) {
    headers.set("accept-encoding", "identity");
  }
  const init: RequestInit = { headers, signal };
  // A browser's cache would serve the old end of a log. Older workerd throws on this member.
  if (settings.inBrowser) init.cache = "no-store";
  const packedAs = askForPackedBody(init);
  const response = await callFetch(settings, init, signal);

  const header = packedAs(response);
  const fetched = Boolean(response.url);
  const encoded = parseContentEncoding(header ?? response.headers.get("content-encoding"), fetched);
  const isIdentity = range || headers.get("accept-encoding") === "identity";
  if (encoded && (header || RUNTIME === "deno" && fetched && isIdentity)) encoded.packed = true;
  if (response.ok || range && response.status === 416) {
    return readReply(response, settings, encoded);
  }
  throw statusError(settings, response, await errorPage(response, encoded));
}

async function callFetch(
  settings: HttpSettings,
  init: RequestInit,
  signal: AbortSignal,
): Promise<Response> {
  // Called as a method, `fetch` throws in workerd and in browsers.
  const fetcher = settings.fetch ?? fetch;
  let response: Response;
  try {
    const reply = Promise.resolve(fetcher(settings.url, init));
    response = await awaitReply(reply, signal, settings.idleMs);
  } catch (cause) {
    const { name, message } = Object(cause) as Error;
    if (!settings.fetch || name !== "TypeError" || !UNBOUND.test(message)) {
      throw new RetryableError(networkError(settings, cause));
    }
    const what = `Cannot read ${settings.name}: \`fetch\` threw "${settings.explain(cause)}".`;
    const text = "If it is a method, bind it: `fetch: (url, init) => client.fetch(url, init)`.";
    throw new ChunkwiseError("http", what, { advice: { text, options: { fetch: [] } } });
  }
  if (typeof response?.headers?.get !== "function") {
    throw wrongType("fetch", "a function that gives a Response", response);
  }
  return response;
}

async function errorPage(
  { body }: Response,
  encoded: ContentEncoding | undefined,
): Promise<string> {
  if (!body) return "";
  if (!encoded?.packed) return await readErrorPage(streamFeed(body));
  const decoder = decompressionStream(encoded.codings.at(-1)!.replace("br", "brotli"));
  if (decoder) return await readErrorPage(streamFeed(body.pipeThrough(decoder)));
  // This runtime cannot decode the page, and the status has to do.
  cancelBody({ body });
  return "";
}

function statusError(
  settings: HttpSettings,
  { status, headers, url }: Response,
  page: string,
): ChunkwiseError | RetryableError {
  const message = `Cannot read ${settings.name}: the server answered with status ${status}.`;
  const body = settings.censor(page, url);
  if (status === 408 || status === 429 || status >= 500) {
    const advice = retriesAdvice(settings.retries);
    const error = new ChunkwiseError("http", message, { status, body, advice });
    return new RetryableError(error, retryAfterMs(headers));
  }
  const text = "Check the URL, whether it has expired, and `headers`.";
  const advice = { text, options: { headers: [] } };
  return new ChunkwiseError("http", message, { status, body, advice });
}

/** The wait that `Retry-After` asks for, in seconds or as a date. */
function retryAfterMs(headers: Headers): number | undefined {
  const value = headers.get("retry-after") ?? "";
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  // The server's own clock, if it shows it, is the one that the date was set by.
  const wait = Date.parse(value) - (Date.parse(headers.get("date") ?? "") || Date.now());
  return wait >= 0 ? wait : undefined;
}
