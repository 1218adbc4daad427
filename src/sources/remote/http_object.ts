import { concat, EMPTY, hasAt } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { abortable, ignore } from "../../base/waiting.ts";
import { notSeekable } from "../handle.ts";
import { streamFeed } from "../stream_feed.ts";
import type { ContentEncoding } from "./content_encoding.ts";
import type { Reply, Version } from "./http_reply.ts";
import { type HttpSettings, networkError, request } from "./http_request.ts";
import { isSameMirror, requestFromMirror } from "./mirrors.ts";
import {
  type BodyRange,
  cancelBody,
  objectChanged,
  type RemoteObject,
  RetryableError,
  unlessIdle,
} from "./remote_object.ts";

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

/** The default of `idleMs`, for a reply that cannot be a live one. */
const IDLE_MS = 30_000;

/** How many of the bytes delivered last are kept, to compare another mirror with. */
const LATEST_BYTES = 1024;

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
  contentEncoding: ContentEncoding | undefined;
  #settings: HttpSettings;
  #version: Version | undefined;
  #latest = { bytes: EMPTY, offset: 0 };
  /** Where a body last broke off, and whether the one before it did so at the same byte. */
  #broken = { offset: -1, again: false };
  #hasSentRange = false;
  #ignoredRanges = 0;

  constructor(settings: HttpSettings) {
    this.#settings = settings;
    this.name = settings.name;
    this.retries = settings.retries;
  }

  async get(start: number, end: number, signal: AbortSignal): Promise<BodyRange> {
    let reply = await this.#requestRange(start, end, signal);
    if (this.#isOtherCopy(reply)) {
      cancelBody(reply);
      reply = await this.#requestKnownCopy(reply, start, end, signal);
    }
    try {
      await this.#checkVersion(reply, start, signal);
    } catch (error) {
      cancelBody(reply);
      throw error;
    }
    const { body } = reply;
    const idleMs = this.#settings.idleMs ?? (reply.bounded ? IDLE_MS : undefined);
    // An object with a length is not live, so later replies are held to this from their headers on.
    this.#settings = { ...this.#settings, idleMs };
    if (!reply.partial) return { body, start: 0, end: reply.size, idleMs };
    if (reply.range) return { body, ...reply.range, idleMs };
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
      // Only the size is wanted, so another mirror's validators do not matter.
      const own = this.#isOtherCopy(reply) ? this.#version : undefined;
      await this.#checkVersion({ ...reply, ...own, size: reply.range.end }, 0, signal);
    } else this.whyNotSeekable = "the server does not tell its size";
  }

  delivered(chunk: Uint8Array, offset: number): void {
    const kept = this.#latest;
    const before = kept.offset + kept.bytes.length === offset ? kept.bytes : EMPTY;
    const bytes = concat([before, chunk.subarray(-LATEST_BYTES)]).slice(-LATEST_BYTES);
    this.#latest = { bytes, offset: offset + chunk.length - bytes.length };
  }

  brokenBodyError(cause: unknown, offset: number): unknown {
    this.#broken = { offset, again: offset === this.#broken.offset };
    return networkError(this.#settings, cause, offset);
  }

  /** A reply that holds the byte at `start`, or shows that the object ends there. */
  async #requestRange(
    start: number,
    end: number,
    signal: AbortSignal,
    mirror?: string,
  ): Promise<Reply> {
    const wantsAll = start === 0 && end === Infinity;
    if (this.contentEncoding || wantsAll) return this.#requestWhole(signal, mirror);
    const range = `${start}-${end < Infinity ? end - 1 : ""}`;
    let reply: Reply;
    try {
      reply = await requestFromMirror(this.#settings, mirror, range, signal);
    } catch (error) {
      // Chromium reports a range that comes with a Content-Encoding as a failure of the network.
      const isNetwork = error instanceof RetryableError && !(error.error as ChunkwiseError).status;
      if (!isNetwork || !this.#settings.inBrowser || this.#version) throw error;
      reply = await this.#requestWhole(signal);
      if (reply.encoded) {
        this.whyNotSeekable = COMPRESSES;
        return reply;
      }
      cancelBody(reply);
      throw error;
    }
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
    return this.#requestWhole(signal, mirror);
  }

  async #requestWhole(signal: AbortSignal, mirror?: string): Promise<Reply> {
    const reply = await requestFromMirror(this.#settings, mirror, undefined, signal);
    if (!reply.partial || reply.size === 0) return reply;
    if (reply.range?.start === 0 && !reply.encoded) return reply;
    cancelBody(reply);
    throw networkError(this.#settings, "the server sends a part when asked for all of it");
  }

  /** Whether a reply is from another mirror, and differs only in what each mirror has its own of. */
  #isOtherCopy(reply: Reply): boolean {
    const version = this.#version;
    if (!version || this.#settings.appendOnly || isSameMirror(version.url, reply.url)) return false;
    const isSameSize = (reply.size ?? version.size) === (version.size ?? reply.size);
    return isSameSize && versionDifference(version, reply) !== undefined;
  }

  /**
   * Asks the mirror that has been read so far, since only its ETag proves anything. If that one is
   * gone or stuck, the `other` takes its place, provided that it has the bytes that we have kept.
   */
  async #requestKnownCopy(
    other: Reply,
    start: number,
    end: number,
    signal: AbortSignal,
  ): Promise<Reply> {
    const version = this.#version!;
    if (!this.#broken.again) {
      const reply = await this.#requestRange(start, end, signal, version.url).catch(ignore);
      if (reply) return reply;
    }
    const unreachable = (error: unknown): never => {
      throw error instanceof RetryableError ? error : new RetryableError(
        error instanceof ChunkwiseError ? error : networkError(this.#settings, error, start),
      );
    };
    for (const { bytes, offset } of [{ bytes: this.firstBytes, offset: 0 }, this.#latest]) {
      if (await this.#holds(bytes, offset, signal, other.url).catch(unreachable)) continue;
      throw objectChanged(this.name, "it has moved to a copy with other bytes", start);
    }
    this.#version = { ...version, url: other.url, etag: other.etag, modified: other.modified };
    this.#broken = { offset: -1, again: false };
    return this.#requestRange(start, end, signal, other.url).catch(unreachable);
  }

  /** Notes the version of the first reply, and refuses a later reply of another version. */
  async #checkVersion(reply: Reply, offset: number, signal: AbortSignal): Promise<void> {
    const { url, etag, modified, size } = reply;
    const encoding = reply.partial ? undefined : reply.encoded;
    if (!this.#version) {
      this.#version = { url, etag, modified, size };
      this.contentEncoding = encoding;
      // A server that compresses as it sends may give other bytes each time, under one ETag.
      this.versioned = Boolean(etag || modified) && (encoding?.packed === false || !encoding);
      this.size = size;
      this.total = reply.partial ? size : size ?? reply.length;
      return;
    }
    if (packing(encoding) !== packing(this.contentEncoding)) {
      throw objectChanged(this.name, "its Content-Encoding has changed", offset);
    }
    if (size !== undefined && size < (this.size ?? offset)) {
      throw objectChanged(this.name, `it has shrunk to ${size} bytes`, offset);
    }
    const how = versionDifference(this.#version, reply);
    if (how) {
      if (!this.#settings.appendOnly) throw objectChanged(this.name, how, offset, GROWTH_ADVICE);
      // A rotated log may already be longer than the old one, but it begins differently.
      if (!await this.#holds(this.firstBytes, 0, signal)) {
        throw objectChanged(this.name, "its first bytes have changed", offset);
      }
      this.#version = { url, etag, modified, size };
    }
    if (this.size === undefined && size !== undefined && reply.partial) {
      this.size = this.total = this.#version.size = size;
    }
  }

  /** Whether the object has these bytes at `offset`, as far as one reply shows. */
  async #holds(
    bytes: Uint8Array,
    offset: number,
    signal: AbortSignal,
    mirror?: string,
  ): Promise<boolean> {
    if (bytes.length === 0) return true;
    const end = offset + bytes.length;
    const reply = await this.#requestRange(offset, end, signal, mirror);
    const feed = streamFeed(reply.body ?? []);
    try {
      if (reply.size === 0 || reply.partial && !reply.range) return false;
      for (let at = reply.range?.start ?? 0; at < Math.min(end, reply.range?.end ?? end);) {
        const next = unlessIdle(abortable(feed.next(), signal), this.#settings.idleMs);
        const chunk = await next.catch((cause) => {
          throw new RetryableError(networkError(this.#settings, cause, at));
        });
        if (!chunk) return false;
        const part = chunk.subarray(Math.max(offset - at, 0), end - at);
        if (!hasAt(bytes, Math.max(at - offset, 0), part)) return false;
        at += chunk.length;
      }
      return true;
    } finally {
      await feed.close();
    }
  }
}

/** The codings that a body is known to be still in. Bodies that differ in them cannot be joined. */
function packing(encoding: ContentEncoding | undefined): string {
  return encoding?.packed ? encoding.codings.join() : "";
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
