import { concat, EMPTY, isBytes, plainView } from "../base/bytes.ts";
import { describe } from "../base/checks.ts";
import { RUNTIME } from "../base/runtime.ts";
import { encodePreserving } from "../text/preserved_bytes.ts";
import type { Feed } from "./handle.ts";
import { type Items, readItems, withoutDelimiters } from "./read_items.ts";

/** A chunk as a plain `Uint8Array`, or a `TypeError` that says what to pass instead. */
export function checkChunk(chunk: unknown, name = "input"): Uint8Array {
  if (isBytes(chunk)) return plainView(chunk);
  const hint = typeof chunk !== "string"
    ? ""
    : " Only readers of text take strings, as pieces of the text from a stream. " +
      "For whole lines pass joinLines(lines), for a path fromFile(path), and otherwise use TextEncoder.";
  throw new TypeError(`\`${name}\` gave ${describe(chunk)}: a chunk must be a Uint8Array.${hint}`);
}

/** The feed of a stream. */
export interface StreamFeed extends Feed {
  /** As {@linkcode Handle.gaveStrings}. */
  gaveStrings?: boolean;
  /** As {@linkcode Handle.preserveBytes}. */
  preserveBytes(): void;
}

/** Sees each string of a stream, and then `undefined`. It throws to refuse them. */
export type StringCheck = (text: string | undefined) => void;

/** A stream or iterable of chunks as a feed. With `strings`, they may all be strings. */
export function streamFeed(
  chunks: Items<unknown>,
  strings: boolean | StringCheck = false,
  name?: string,
): StreamFeed {
  const reader = readItems(chunks);
  // A `Records` and Node's `readline` give lines without their ends, which would be read as one.
  const takesStrings = strings && !("withOffsets" in chunks || "question" in chunks);
  const takesRecords = strings && withoutDelimiters.has(chunks);
  /** What the records so far end in: nothing if all were empty, a whole line, or a part of one. */
  let ending: "nothing" | "line" | "part" | undefined;
  /** The first half of a surrogate pair, whose second half is in the next chunk. */
  let half = "";
  let ended = false;
  let encode = encodeText;
  const feed: StreamFeed = {
    async next() {
      while (!ended) {
        const { done, value } = await reader.next();
        const isString = takesStrings && typeof value === "string";
        if (typeof strings === "function" && (done || isString)) {
          strings(done ? undefined : `${value}`);
        }
        if (done) {
          ended = true;
          return half ? encode(half) : undefined;
        }
        let chunk = isString ? EMPTY : checkChunk(value, name);
        if (isString) {
          const text = half + value;
          half = text.charCodeAt(text.length - 1) >> 10 === 0xd800 >> 10 ? text.slice(-1) : "";
          chunk = encode(half ? text.slice(0, -1) : text);
        }
        const endsLine = chunk.at(-1) === 0x0a;
        if (ending === "part" || ending === "nothing" && !endsLine) {
          throw new TypeError(
            `\`${name}\` gives records without their delimiters, which would be joined. Read those ` +
              'with `disposition: "suffix"`, or work on them with map or forEach.',
          );
        }
        if (takesRecords) ending = endsLine ? "line" : chunk.length ? "part" : ending ?? "nothing";
        if (chunk.length === 0) continue;
        if ((feed.gaveStrings ??= isString) === isString) return chunk;
        throw new TypeError("The chunks of an input must be all bytes, or all strings.");
      }
    },
    preserveBytes: () => void (encode = encodePreserving),
    close: reader.close,
  };
  return feed;
}

/** UTF-8, with a cut-off character for each lone surrogate, which `TextEncoder` would hide as U+FFFD. */
function encodeText(text: string): Uint8Array {
  const encoder = new TextEncoder();
  const parts = text.split(/\p{Cs}/u).map((part) => encoder.encode(part));
  if (parts.length === 1) return parts[0]!;
  return concat(parts.flatMap((part) => [Uint8Array.of(0xf0, 0x90, 0x80), part]).slice(1));
}

type Body = ReadableStream<Uint8Array>;

const BUFFER_BYTES = 256 * 1024;

/**
 * The body of a request or response as a feed. workerd's default reader gives 4 KiB at a time, and
 * is ten times as slow as one that fills our buffer. Elsewhere, such a reader only adds a copy.
 */
export function bodyFeed(body: Body | null): Feed {
  if (!body || RUNTIME !== "workerd") return streamFeed(body ?? []);
  const stream = {
    getReader: () => fillingReader(body),
    cancel: (reason: unknown) => body.cancel(reason),
  };
  return streamFeed(stream as Body);
}

function fillingReader(body: Body) {
  let reader: ReadableStreamBYOBReader;
  try {
    reader = body.getReader({ mode: "byob" });
  } catch {
    // A stream that was made in JavaScript need not be a byte stream.
    return body.getReader();
  }
  let buffer = new ArrayBuffer(BUFFER_BYTES);
  return {
    async read() {
      const step = await reader.read(new Uint8Array(buffer));
      if (step.value) buffer = step.value.buffer;
      return step;
    },
    cancel: (reason: unknown) => reader.cancel(reason),
    releaseLock: () => reader.releaseLock(),
  };
}
