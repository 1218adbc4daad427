// The `fetch` of Node and of Bun decodes a compressed body that is cut short, and reports no error.
// So they are asked to leave the body packed, and it is decoded by undo_content_encoding.ts.
import { RUNTIME } from "../../base/runtime.ts";

/** The part of the dispatcher behind Node's `fetch` that is used here. */
interface Dispatcher {
  dispatch(request: unknown, handler: Handler): boolean;
}

/** It is told of a reply: by `onHeaders` up to undici 7, and by `onResponseStart` from 8 on. */
interface Handler {
  onHeaders?(status: number, raw: unknown[], ...rest: unknown[]): unknown;
  onResponseStart?(
    controller: { rawHeaders?: unknown },
    status: number,
    ...rest: unknown[]
  ): unknown;
}

/** The newest undici whose handlers are known. A later one is left to decode as it likes. */
const NEWEST_UNDICI = 8;

/**
 * Adds to `init` what keeps `fetch` from decoding. If that has worked, the function that it returns
 * gives the Content-Encoding of the response.
 *
 * The members are not enumerable. A caller's `fetch` that copies `init` drops them, and so never has
 * a `dispatcher` of its own, such as a proxy, overwritten.
 */
export function askForPackedBody(init: RequestInit): (response: Response) => string | undefined {
  const host = globalThis as { process?: { versions?: { undici?: string } } };
  let encoding: string | undefined;
  let heeded = false;
  if (RUNTIME === "bun") {
    Object.defineProperty(init, "decompress", { get: () => (heeded = true, false) });
  } else if (RUNTIME === "node" && parseInt(host.process?.versions?.undici!) <= NEWEST_UNDICI) {
    const value = encodingHider((header) => encoding = header);
    Object.defineProperty(init, "dispatcher", { value, writable: true, configurable: true });
  }
  return ({ headers }) => {
    const header = headers.get("content-encoding") ?? undefined;
    // On Node, a header that `fetch` has seen is one that it has acted on.
    return heeded ? header : header ? undefined : encoding;
  };
}

/** Node's global dispatcher, but the Content-Encoding of a success goes to `take`, not to `fetch`. */
function encodingHider(take: (header: string) => void): Dispatcher {
  // In raw headers, names and values take turns.
  function hide(status: number, raw: unknown[]): unknown[] {
    const isHidden = (at: number) => /^content-encoding$/i.test(String(raw[at - at % 2]));
    const values = raw.filter((_, at) => at % 2 === 1 && isHidden(at));
    if (values.length === 0 || status < 200 || status >= 300) return raw;
    take(values.join());
    return raw.filter((_, at) => !isHidden(at));
  }
  return {
    dispatch(request, handler) {
      const { onHeaders, onResponseStart } = handler;
      if (onHeaders) {
        handler.onHeaders = function (status, raw, ...rest) {
          return onHeaders.call(this, status, hide(status, raw), ...rest);
        };
      } else if (onResponseStart) {
        handler.onResponseStart = function (controller, status, ...rest) {
          const raw = controller?.rawHeaders;
          if (Array.isArray(raw)) Reflect.set(controller, "rawHeaders", hide(status, raw));
          return onResponseStart.call(this, controller, status, ...rest);
        };
      }
      const key = Symbol.for(`undici.globalDispatcher.${onHeaders ? 1 : 2}`);
      return (Reflect.get(globalThis, key) as Dispatcher).dispatch(request, handler);
    },
  };
}
