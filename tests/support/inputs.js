// Awkward inputs, and ways to take a result apart.
import { ChunkwiseError } from "@chunkwise/core";
import { encode } from "./oracle.js";

/** Bytes from text, or from hex digits. */
export const bytes = (text) => typeof text === "string" ? encode(text) : text;
export const hex = (digits) => Uint8Array.from(digits.split(" "), (pair) => parseInt(pair, 16));

/** An iterable of these chunks. */
export const chunks = (...parts) => parts.map(bytes);

/** Cuts bytes into pieces of at most `most` bytes; some are empty. */
export function cutUp(data, rng, most) {
  const pieces = [];
  for (let at = 0; at < data.length;) pieces.push(data.subarray(at, at += rng.int(0, most)));
  return pieces;
}

/** A stream of the chunks of an iterable, which notes what happens to it. It then hangs or ends. */
export function watched(parts, { hang = false, error } = {}) {
  const iterator = parts[Symbol.iterator]();
  const seen = { pulls: 0, cancelled: false };
  const stream = new ReadableStream({
    pull(controller) {
      seen.pulls++;
      const { done, value } = iterator.next();
      if (!done) controller.enqueue(bytes(value));
      else if (error) controller.error(error);
      else if (hang) return new Promise(() => {});
      else controller.close();
    },
    cancel(reason) {
      Object.assign(seen, { cancelled: true, reason });
    },
  }, { highWaterMark: 0 });
  return { stream, seen };
}

/** The same chunk for ever. */
export function* forever(chunk) {
  for (;;) yield bytes(chunk);
}

/** Gives each piece in the same buffer, and spoils that afterwards. */
export async function* refilling(pieces) {
  const buffer = new Uint8Array(pieces.reduce((most, piece) => Math.max(most, piece.length), 0));
  for (const piece of pieces) {
    buffer.set(piece);
    yield buffer.subarray(0, piece.length);
    buffer.fill(0x3f, 0, piece.length);
  }
}

/** A source that gives at most `most()` bytes a read, in one buffer, and counts what it gave. */
export function shortReads(data, most = () => Infinity) {
  const buffer = new Uint8Array(data.length);
  return {
    bytesRead: 0,
    size: () => data.length,
    read(offset, length) {
      const piece = data.subarray(offset, offset + Math.min(length, most()));
      buffer.set(piece);
      this.bytesRead += piece.length;
      return buffer.subarray(0, piece.length);
    },
  };
}

const pieceSize = (data, rng) =>
  rng.pick(data.length > 5000 ? [3000, 70_000, 300_000] : [1, 3, 16, 200]);

/** The bytes as one of the seekable kinds of input. */
export function anySeekable(data, rng) {
  const most = pieceSize(data, rng);
  return rng.pick([
    () => data,
    () => new Blob([data]),
    () => shortReads(data, () => rng.int(1, most)),
  ])();
}

/** The bytes as one of the kinds of input that can only be read in order. */
export function anyStream(data, rng) {
  const pieces = cutUp(data, rng, pieceSize(data, rng));
  return rng.pick([() => pieces, () => watched(pieces).stream, () => refilling(pieces)])();
}

/** The bytes as any kind of input. */
export const anyInput = (data, rng) => (rng.chance(0.4) ? anySeekable : anyStream)(data, rng);

/** The code and offset of a ChunkwiseError. Any other error is thrown. */
export function faultOf(error) {
  if (error instanceof ChunkwiseError) return { code: error.code, offset: error.offset };
  throw error;
}

/** All that an async iterable gives, and the fault that it ends with, if any. */
export async function drain(iterable) {
  const items = [];
  try {
    for await (const item of iterable) items.push(item);
    return { items, fault: undefined };
  } catch (error) {
    return { items, fault: faultOf(error) };
  }
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
