// Small looks at an open file. They are synchronous: a trip to the thread pool would cost far more.
import { node } from "./node.ts";

/** The few bytes `[start, end)`, or as many of them as the file has. */
export function sampleOf(fd: number, start: number, end: number): Uint8Array {
  const bytes = new Uint8Array(end - start);
  let at = 0;
  for (let length = 1; length > 0 && at < bytes.length; at += length) {
    length = node("fs").readSync(fd, bytes, at, bytes.length - at, start + at);
  }
  return bytes.subarray(0, at);
}

/** What tells files apart, for as long as they exist. Windows needs all 64 bits. */
export function identityOf({ dev, ino }: { dev: bigint; ino: bigint }): string {
  return `${dev}:${ino}`;
}
