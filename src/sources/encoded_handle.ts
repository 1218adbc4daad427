// What `fromUrl` and a `Response` have in common: a body that may come with a Content-Encoding.
import { hasAt } from "../base/bytes.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { Feed, Handle } from "./handle.ts";

/** The members of a reader's options that decide what becomes of a Content-Encoding. */
interface DecodeOptions {
  decompress?: unknown;
  isText?: boolean;
}

/** Decompresses a feed. It is passed in, because this folder may not import compress/. */
export type Unpack = (
  feed: Feed,
  how:
    | "gzip"
    | "zstd"
    | ((packed: ReadableStream<Uint8Array<ArrayBuffer>>) => ReadableStream<Uint8Array>),
) => Feed;

/**
 * A handle whose stream may still be in a Content-Encoding. It brings the code for that with it, so
 * that a program which reads only files does not load it.
 */
export interface EncodedHandle extends Handle {
  /** The bytes of `feed`, which is this handle's stream, without their Content-Encoding. */
  undoEncoding?(feed: Feed, options: DecodeOptions, unpack: Unpack): Feed;
  /** Applies `unpack` to that for `decompress: format`, unless the format was the Content-Encoding. */
  unpackOnce?(feed: Feed, format: "gzip" | "zstd", unpack: Unpack): Feed;
}

const SIGNATURES = { gzip: [0x1f, 0x8b], zstd: [0x28, 0xb5, 0x2f, 0xfd] };

/** Whether a chunk agrees with the signature of a format, as far as the chunk goes. */
export function beginsWith(chunk: Uint8Array, format: "gzip" | "zstd"): boolean {
  return chunk.length > 0 && SIGNATURES[format].every((byte, at) => (chunk[at] ?? byte) === byte);
}

/**
 * Whether a body that is labelled br or deflate, which have no signature, begins unlike any text:
 * it is soon not UTF-8, and has control codes that text has no use for.
 * What begins with a UTF-16 BOM, or as gzip or zstd, does not count.
 */
export function looksPacked(first: Uint8Array): boolean {
  const isKnown = hasAt(first, 0, SIGNATURES.gzip) || hasAt(first, 0, SIGNATURES.zstd);
  // Hive separates fields with the codes 1 to 3, but a very short packed body may have no others.
  const lowest = first.length < 128 ? 1 : 4;
  return first[0]! < 0xfe && !isKnown &&
    new TextDecoder().decode(first.subarray(0, 128), { stream: true }).includes("\ufffd") &&
    first.subarray(0, 1024).some((byte) => byte >= lowest && byte < 7 || byte > 15 && byte < 26);
}

/** The error for a Content-Encoding that has not been undone. */
export function stillPacked(coding: string): ChunkwiseError {
  const what = `The body is compressed with ${coding} (Content-Encoding), and was not decoded.`;
  const text = "Pass a function that unpacks it as `decompress`.";
  const advice = { text, options: { decompress: [] } };
  return new ChunkwiseError("unsupported", what, { offset: 0, advice });
}
