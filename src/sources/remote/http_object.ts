import { EMPTY, hasAt } from "../../base/bytes.ts";
import { abortable } from "../../base/waiting.ts";
import { notSeekable } from "../handle.ts";
import { streamFeed } from "../stream_feed.ts";
import type { Reply, Version } from "./http_reply.ts";
import { type HttpSettings, networkError, request } from "./http_request.ts";
import { type BodyRange, cancelBody, objectChanged, type RemoteObject } from "./remote_object.ts";
import { RetryableError } from "./retries.ts";

const IGNORES_RANGE = "the server ignores the Range header";
const COMPRESSES = "the server sends it with a Content-Encoding";
const NO_RANGE = "the server does not send the range asked for with a valid Content-Range " +
  "(in a browser, CORS has to expose that header)";
const GROWTH_ADVICE = {
  text: "If it is a log that only grows, pass `appendOnly: true` to `fromUrl`.",
  options: { appendOnly: [true] },
};

/** A cache may ignore a range now and then. If it goes on, each read would download the object. */
const MOST_IGNORED = 3;

/**
 * An object behind a URL. Versions are compared here, on every reply, and not by the server:
 * `If-Match` never matches a weak ETag, and costs a preflight in a browser.
 */
export class HttpObject implements RemoteObject {
  readonly name: string;
  readonly retries: number;
  size: number | undefined;
  total: number | undefined;
  versioned = false;
  whyNotSeekable: string | undefined;
  firstBytes: Uint8Array = EMPTY;
  readonly #settings: HttpSettings;
  #version: Version | undefined;
  #encoded = false;
  #hasSentRange = false;
  #ignoredRanges = 0;

  constructor(settings: HttpSettings) {
    this.#settings = settings;
    this.name = settings.name;
    this.retries = settings.retries;
  }

  async get(start: number, end: number, signal: AbortSignal): Promise<BodyRange> {
    const reply = await this.#requestRange(start, end, signal);
    try {
      await this.#checkVersion(reply, start, signal);
    } catch (error) {
      cancelBody(reply);
      throw error;
    }
    if (!reply.partial) return { body: reply.body, start: 0, end: reply.size };
    if (reply.range) return { body: reply.body, ...reply.range };
    cancelBody(reply);
    return { body: null, start, end: start };
  }

  /** Asks for the last byte, whose position shows the size when `Content-Range` has `*` for it. */
  async findSize(signal: AbortSignal): Promise<void> {
    const reply = await request(this.#settings, "-1", signal).catch((error) => {
      // Not every server takes a suffix range.
      if (error instanceof RetryableError || signal.aborted) throw error;
    });
    if (reply) cancelBody(reply);
    if (reply?.range && !reply.encoded && reply.range.end - reply.range.start === 1) {
      await this.#checkVersion({ ...reply, size: reply.range.end }, 0, signal);
    } else this.whyNotSeekable = "the server does not tell its size";
  }

  brokenBodyError(cause: unknown, offset: number): unknown {
    return networkError(this.#settings, cause, offset);
  }

  /** A reply that holds the byte at `start`, or shows that the object ends there. */
  async #requestRange(start: number, end: number, signal: AbortSignal): Promise<Reply> {
    if (this.#encoded || start === 0 && end === Infinity) return this.#requestWhole(signal);
    const range = `${start}-${end < Infinity ? end - 1 : ""}`;
    const reply = await request(this.#settings, range, signal);
    // An empty object is a 416, perhaps with no size, or a 206 of "0--1/0".
    if (reply.status === 416 && start === 0) reply.size ??= 0;
    if (reply.partial && !reply.range && (reply.size ?? Infinity) <= start) return reply;
    if (reply.range && !reply.encoded && reply.range.start <= start) {
      this.#hasSentRange = true;
      return reply;
    }

    // A server may well send a small object whole, when the range covers it.
    const { length = NaN } = reply;
    const covered = !reply.partial && start === 0 && (length < end || reply.size === 0);
    if (covered && (reply.size === 0 || reply.acceptsRanges && reply.size)) return reply;

    const why = reply.encoded ? COMPRESSES : reply.partial ? NO_RANGE : IGNORES_RANGE;
    if (!this.#version || !this.#hasSentRange && start === 0) this.whyNotSeekable = why;
    else if (this.size !== undefined && end < Infinity && !this.whyNotSeekable) {
      if (++this.#ignoredRanges > MOST_IGNORED) {
        cancelBody(reply);
        throw notSeekable(why);
      }
    }
    // Some servers send just the range, and call it a 200. Only the length can rule that out.
    const whole = !reply.partial && (covered || length > end - start || length === this.size);
    if (whole) return reply;
    cancelBody(reply);
    return this.#requestWhole(signal);
  }

  async #requestWhole(signal: AbortSignal): Promise<Reply> {
    const reply = await request(this.#settings, undefined, signal);
    if (!reply.partial || reply.size === 0) return reply;
    if (reply.range?.start === 0 && !reply.encoded) return reply;
    cancelBody(reply);
    throw networkError(this.#settings, "the server sends a part when asked for all of it");
  }

  /** Notes the version of the first reply, and refuses a later reply of another version. */
  async #checkVersion(reply: Reply, offset: number, signal: AbortSignal): Promise<void> {
    const { etag, modified, size } = reply;
    if (!this.#version) {
      this.#version = { etag, modified, size };
      this.#encoded = reply.encoded && !reply.partial;
      this.versioned = Boolean(etag || modified);
      this.size = size;
      this.total = reply.partial ? size : size ?? reply.length;
      return;
    }
    if (size !== undefined && size < (this.size ?? offset)) {
      throw objectChanged(this.name, `it has shrunk to ${size} bytes`, offset);
    }
    const how = versionDifference(this.#version, reply);
    if (how) {
      if (!this.#settings.appendOnly) throw objectChanged(this.name, how, offset, GROWTH_ADVICE);
      // A rotated log may already be longer than the old one, but it begins differently.
      if (!await this.#beginsAsBefore(signal)) {
        throw objectChanged(this.name, "its first bytes have changed", offset);
      }
      this.#version = { etag, modified, size };
    }
    if (this.size === undefined && size !== undefined && reply.partial) {
      this.size = this.total = this.#version.size = size;
    }
  }

  async #beginsAsBefore(signal: AbortSignal): Promise<boolean> {
    const { firstBytes } = this;
    if (firstBytes.length === 0) return true;
    const reply = await this.#requestRange(0, firstBytes.length, signal);
    const feed = streamFeed(reply.body ?? []);
    try {
      if (reply.size === 0) return false;
      for (let at = 0; at < Math.min(firstBytes.length, reply.range?.end ?? Infinity);) {
        const chunk = await abortable(feed.next(), signal).catch((cause) => {
          throw new RetryableError(this.brokenBodyError(cause, at));
        });
        if (!chunk || !hasAt(firstBytes, at, chunk.subarray(0, firstBytes.length - at))) {
          return false;
        }
        at += chunk.length;
      }
      return true;
    } finally {
      await feed.close();
    }
  }
}

/** How two versions differ, as a clause, if they can be seen to. */
function versionDifference(before: Version, now: Version): string | undefined {
  if (before.size !== undefined && now.size !== undefined && before.size !== now.size) {
    return `its size has gone from ${before.size} to ${now.size} bytes`;
  }
  if (before.etag && now.etag) return before.etag === now.etag ? undefined : "its ETag has changed";
  if (before.modified && now.modified && before.modified !== now.modified) {
    return "its Last-Modified date has changed";
  }
}
