// Small looks at an open file. They are synchronous: a trip to the thread pool would cost far more.
import { EMPTY, hasAt } from "../base/bytes.ts";
import { node } from "./node.ts";

function readAt(fd: number, target: Uint8Array, offset: number): Uint8Array {
  let at = 0;
  for (let length = 1; length > 0 && at < target.length; at += length) {
    length = node("fs").readSync(fd, target, at, target.length - at, offset + at);
  }
  return target.subarray(0, at);
}

/** The few bytes `[offset, end)`, or as many of them as the file has. */
export function sampleOf(fd: number, offset: number, end: number): Sample {
  return { offset, bytes: readAt(fd, new Uint8Array(end - offset), offset) };
}

/** A few bytes of a file, as they were. */
export interface Sample {
  offset: number;
  bytes: Uint8Array;
}

/** Reused, because some readers compare after every read. */
let now = EMPTY;

/** What has become of a sample. It is `cut` if the file ends inside it, or before it. */
export function compare(fd: number, { offset, bytes }: Sample): "same" | "cut" | "changed" {
  if (now.length < bytes.length) now = new Uint8Array(bytes.length);
  const found = readAt(fd, now.subarray(0, bytes.length), offset);
  return !hasAt(bytes, 0, found) ? "changed" : found.length < bytes.length ? "cut" : "same";
}

/** What tells files apart, for as long as they exist. Windows needs all 64 bits. */
export function identityOf({ dev, ino }: { dev: bigint; ino: bigint }): string {
  return `${dev}:${ino}`;
}
