import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkLimit,
  checkOptions,
} from "../../base/checks.ts";
import { builtinSource } from "../builtin_source.ts";
import type { SeekableSource } from "../input.ts";
import { HttpObject } from "./http_object.ts";
import { httpTarget } from "./http_target.ts";
import { remoteHandle } from "./remote_handle.ts";

/** Options for {@linkcode fromUrl}. */
export interface FromUrlOptions {
  /** Called in place of the global `fetch`, for instance to sign each request. */
  fetch?: ((url: string, init: RequestInit) => Response | Promise<Response>) | undefined;
  /** Sent with every request. */
  headers?: RequestInit["headers"];
  /** How many times in a row to try again after a network error, 408, 429 or 5xx. Default 3. */
  retries?: number | undefined;
  /**
   * A connection that is silent for this many milliseconds counts as dropped. The default is 30 s
   * for a body of known length, and no limit for other bodies, which may be live.
   */
  idleMs?: number | undefined;
  /** Lets the object grow while it is read. An operation reads up to the size that it first saw. */
  appendOnly?: boolean | undefined;
}

/**
 * A source for the object at a URL. Reading forward is one streaming request, which is taken up
 * again if the connection drops. Reading backward or from an offset asks for byte ranges.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { fromUrl, tail } from "@chunkwise/core";
 *
 * const server = Deno.serve({ hostname: "127.0.0.1", port: 0 }, () => new Response("a\nb\nc\n"));
 * const log = fromUrl(`http://127.0.0.1:${server.addr.port}/app.log`);
 * assert.deepEqual(await tail(log, 2), ["b", "c"]);
 * await server.shutdown();
 * ```
 */
export function fromUrl(url: string | URL, options?: FromUrlOptions): SeekableSource {
  const names = "fetch headers retries idleMs appendOnly";
  const { fetch, headers, retries, idleMs, appendOnly } = checkOptions(options, names);
  const settings = {
    fetch: checkFunction("fetch", fetch),
    retries: checkInteger("retries", retries, 0) ?? 3,
    idleMs: checkLimit("idleMs", idleMs, 1),
    appendOnly: checkBoolean("appendOnly", appendOnly) ?? false,
    ...httpTarget(url, headers, fetch !== undefined),
  };
  return builtinSource(() => remoteHandle(new HttpObject(settings)));
}
