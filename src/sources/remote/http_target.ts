import { badOption, wrongType } from "../../base/checks.ts";

/** Where requests go, and what they carry. */
export interface HttpTarget {
  /** The URL, without credentials: most runtimes refuse to fetch one that has them. */
  url: string;
  /** The URL as error messages may show it. */
  name: string;
  headers: Headers;
  /** Whether this is a browser, which has a cache, and hides headers of other origins. */
  inBrowser: boolean;
  /** The messages of an error and its causes, without what the URL has to keep secret. */
  explain(error: unknown): string;
  /** An error page without the secrets that it quotes. Redirects have led to `finalUrl`. */
  censor(page: string, finalUrl: string | undefined): string;
}

/** The names of headers that carry credentials, such as Cookie and X-Api-Key. */
const SECRET_HEADER = /auth|cookie|key|secret|token/;

/** A shorter text also occurs in an error page by chance. */
const SHORTEST_SECRET = 5;

/** Checks a URL and its headers. They may hold secrets, so no error shows them. */
export function httpTarget(
  given: string | URL,
  init: HeadersInit | undefined,
  anyScheme: boolean,
): HttpTarget {
  const page = globalThis as { document?: { baseURI?: string }; location?: { href?: string } };
  const base = page.document?.baseURI ?? page.location?.href;
  const url = parseUrl(given, base);
  if (!anyScheme && !/^(https?|blob):$/.test(url.protocol)) {
    const text = "must begin with http:// or https://. For a file, use `fromFile`.";
    throw badOption(TypeError, "url", text, ["http://", "https://"]);
  }
  const headers = parseHeaders(init);
  // A short query, such as "1" or "raw", also occurs in ordinary words. It is hidden only after "?".
  const secrets = [url.search.slice(1), percentDecode(url.search.slice(1))]
    .filter((query) => !/^\w{0,7}$/.test(query));
  if ((url.username || url.password) && !headers.has("authorization")) {
    const token = btoa(percentDecode(`${url.username}:${url.password}`));
    headers.set("authorization", `Basic ${token}`);
    secrets.push(token);
  }
  // A page may also quote one value by itself, as S3 does with a signature that it refuses.
  const values = queryValues(url.href);
  headers.forEach((value, name) => {
    if (SECRET_HEADER.test(name)) values.push(value.replace(/^\w+ /, ""));
  });
  url.username = url.password = url.hash = "";
  return {
    url: url.href,
    name: url.href.replace(/\?.*/, ""),
    headers,
    inBrowser: base !== undefined,
    explain: (error) => redact(messages(error), secrets),
    censor: (page, finalUrl = "") =>
      censor(page, [...secrets, ...values, ...queryValues(finalUrl)]),
  };
}

function parseUrl(given: string | URL, base: string | undefined): URL {
  if (typeof given !== "string" && typeof given?.href !== "string") {
    throw wrongType("url", "a string or a URL", given);
  }
  try {
    return new URL(given, base);
  } catch {
    throw badOption(TypeError, "url", "must be a whole URL, such as https://example.com/app.log.");
  }
}

function parseHeaders(init: HeadersInit | undefined): Headers {
  let headers: Headers;
  try {
    headers = new Headers(init);
  } catch {
    throw new TypeError("`headers` must be valid header names and values, as `fetch` takes them.");
  }
  if (headers.has("range")) {
    throw new TypeError("`headers` must not hold Range. Pass `start` and `end` to the reader.");
  }
  return headers;
}

/** One character for each byte, as `btoa` wants them. */
function percentDecode(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
}

function messages(error: unknown): string {
  const found: string[] = [];
  for (let link = error; link && found.length < 4; link = (link as Error).cause) {
    const { message, code } = link as { message?: unknown; code?: unknown };
    found.push(String(message || code || link));
  }
  return found.join(": ").replace(/\.$/, "");
}

function hide(text: string, secrets: string[]): string {
  return secrets.reduce((rest, secret) => rest.replaceAll(secret, "…"), text);
}

/** Each value in the query of a URL, both as it is written and decoded. */
function queryValues(url: string): string[] {
  const query = /\?([^#]*)/.exec(url)?.[1] ?? "";
  const written = query.split("&").map((pair) => pair.slice(pair.indexOf("=") + 1));
  return [...written, ...new URLSearchParams(query).values()];
}

function censor(page: string, candidates: string[]): string {
  // The longest go first, since one secret may hold another.
  const secrets = candidates.filter((secret) => secret.length >= SHORTEST_SECRET)
    .sort((one, other) => other.length - one.length);
  // Only the start of a page is kept, and that may end inside a secret.
  for (let at = 0; at <= page.length - SHORTEST_SECRET; at++) {
    const rest = page.slice(at);
    const isCut = secrets.some((secret) => secret.startsWith(rest));
    if (isCut) return `${hide(page.slice(0, at), secrets)}…`;
  }
  return hide(page, secrets);
}

function redact(text: string, secrets: string[]): string {
  return hide(text, secrets)
    // These catch the URL that a redirect led to.
    .replace(/\?\S+/g, "")
    .replace(/\/\/[^\s/]*@/g, "//");
}
