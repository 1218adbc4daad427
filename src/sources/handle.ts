import { ChunkwiseError } from "../base/chunkwise_error.ts";
import type { Puller } from "../base/puller.ts";

/**
 * Bytes in order, a chunk at a time. A chunk is a plain, non-empty `Uint8Array`, and is only lent:
 * the next call of `next` may overwrite it.
 */
export type Feed = Puller<Uint8Array>;

/**
 * An input as one operation sees it: every read is of the same version of the file or object.
 * `openHandle` does no I/O: the handle opens what it needs on first use.
 */
export interface Handle {
  /** The size, fixed unless the file is followed; `undefined` if it can only be streamed. */
  size(): Promise<number | undefined>;
  /**
   * Reads from `offset` into `target`, and tells how many bytes that was: perhaps fewer than fit,
   * and none only at the end. Called only after `size` gave a number, within that size, with a
   * non-empty target. Calls may overlap, unless it is `serial`.
   */
  readInto(target: Uint8Array, offset: number): Promise<number>;
  /**
   * The bytes from `start` to the end of the input, where streaming them is the better or the only
   * way; otherwise `undefined`. `start` is above 0 only after `size` gave a number above it. The
   * reader expects to stop a little after `until` (which may be `Infinity`), but may go on.
   */
  stream?(start: number, until: number): Promise<Feed | undefined>;
  /** The size as far as it is known without further I/O, for progress reports. */
  readonly total?: number | undefined;
  /** The largest read worth making, if not 1 MiB. */
  readonly maxRead?: number;
  /** Set where nothing may be read ahead, so that calls never overlap. */
  readonly serial?: boolean;
  /** Set while reads come from memory. Reading ahead would only crowd the processor's cache. */
  readonly isQuick?: boolean;
  /** Set for a file that is followed, whose size is only what it has so far. */
  readonly grows?: boolean;
  /** Why `size` gave `undefined`, as a clause for an error message: "it is a pipe". */
  readonly whyNotSeekable?: string | undefined;
  /** For a handle of `fromCompressed`: the compressed input that it unpacks. */
  readonly packed?: Handle;
  /** Set once its chunks have turned out to be strings. Its bytes are then UTF-8. */
  readonly gaveStrings?: boolean | undefined;
  /** For `invalid: "preserve"`: makes the preserved bytes in its strings become those bytes again. */
  preserveBytes?(): void;
  /** As {@linkcode Puller.close}. It also ends every feed that `stream` gave, and any wait. */
  close(reason?: unknown): Promise<void>;
}

/** A view of a handle that only reads by position, and whose `close` leaves the handle open. */
export function borrowHandle(handle: Handle): Handle {
  return {
    serial: handle.serial ?? false,
    size: () => handle.size(),
    readInto: (target, offset) => handle.readInto(target, offset),
    close: () => Promise.resolve(),
  };
}

/** The error for input that cannot be read by position. */
export function notSeekable(
  why = "it is a stream",
  wayOut = "Read it forward, or save it as a plain file first.",
): ChunkwiseError {
  return new ChunkwiseError("not_seekable", `Cannot seek in this input: ${why}. ${wayOut}`);
}

/** The size of an input that has to be seekable. */
export async function requireSize(handle: Handle): Promise<number> {
  const size = await handle.size();
  if (size === undefined) throw notSeekable(handle.whyNotSeekable);
  return size;
}

/** Reads at least one byte from a position that lies within the size. */
export async function readSome(
  handle: Handle,
  target: Uint8Array,
  offset: number,
): Promise<number> {
  const length = await handle.readInto(target, offset);
  if (length > 0) return length;
  const what = `The input has nothing at byte ${offset}, though it had ${await handle.size()} ` +
    "bytes when reading began. It was truncated or replaced meanwhile: read it again.";
  throw new ChunkwiseError("source_changed", what, { offset });
}

/** Fills `target` from a range that lies within the size. */
export async function readFully(
  handle: Handle,
  target: Uint8Array,
  offset: number,
): Promise<Uint8Array> {
  for (let at = 0; at < target.length;) {
    at += await readSome(handle, target.subarray(at), offset + at);
  }
  return target;
}

/** A copy of the range `[start, end)`, which lies within the size. */
export function readRange(handle: Handle, start: number, end: number): Promise<Uint8Array> {
  return readFully(handle, new Uint8Array(end - start), start);
}

/** The error that stops work still under way when its handle is closed. */
export function closedError(): Error {
  return new Error("The input has been closed.");
}
