import { wrongType } from "../../base/checks.ts";
import { type Advice, ChunkwiseError } from "../../base/chunkwise_error.ts";
import { readReply, type Reply } from "./http_reply.ts";
import type { HttpTarget } from "./http_target.ts";
import { awaitReply, cancelBody } from "./remote_object.ts";
import { RetryableError } from "./retries.ts";

/** A target, and the checked options of `fromUrl`. */
export interface HttpSettings extends HttpTarget {
  fetch: ((url: string, init: RequestInit) => Response | Promise<Response>) | undefined;
  retries: number;
  appendOnly: boolean;
}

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

/** Sends one GET, for a `range` such as "0-99" or for everything. */
export async function request(
  settings: HttpSettings,
  range: string | undefined,
  signal: AbortSignal,
): Promise<Reply> {
  signal.throwIfAborted();
  const headers = new Headers(settings.headers);
  if (range) headers.set("range", `bytes=${range}`);
  // Ranges count encoded bytes (RFC 9110, 14.1.2), and Bun asks for gzip even with a range.
  if (range || !headers.has("accept-encoding")) headers.set("accept-encoding", "identity");
  const init: RequestInit = { headers, signal };
  // A browser's cache would serve the old end of a log. Older workerd throws on this member.
  if (settings.inBrowser) init.cache = "no-store";
  // Called as a method, `fetch` throws in workerd and in browsers.
  const fetcher = settings.fetch ?? fetch;
  let response: Response;
  try {
    response = await awaitReply(Promise.resolve(fetcher(settings.url, init)), signal);
  } catch (cause) {
    throw new RetryableError(networkError(settings, cause));
  }
  if (typeof response?.headers?.get !== "function") {
    throw wrongType("fetch", "a function that gives a Response", response);
  }
  const { status } = response;
  if (response.ok || range && status === 416) return readReply(response, settings.inBrowser);
  cancelBody(response);
  const message = `Cannot read ${settings.name}: the server answered with status ${status}.`;
  if (status === 408 || status === 429 || status >= 500) {
    const advice = retriesAdvice(settings.retries);
    const error = new ChunkwiseError("http", message, { status, advice });
    throw new RetryableError(error, retryAfterMs(response.headers));
  }
  const text = "Check the URL, whether it has expired, and `headers`.";
  throw new ChunkwiseError("http", message, { status, advice: { text, options: { headers: [] } } });
}

/** The wait that `Retry-After` asks for, in seconds or as a date. */
function retryAfterMs(headers: Headers): number | undefined {
  const value = headers.get("retry-after") ?? "";
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  // The server's own clock, if it shows it, is the one that the date was set by.
  const wait = Date.parse(value) - (Date.parse(headers.get("date") ?? "") || Date.now());
  return wait >= 0 ? wait : undefined;
}
