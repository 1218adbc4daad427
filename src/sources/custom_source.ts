import { requireInteger } from "../base/checks.ts";
import { ignore } from "../base/waiting.ts";
import { closedError, type Handle } from "./handle.ts";
import type { SeekableSource } from "./input.ts";
import { checkChunk } from "./stream_feed.ts";

type Opened = SeekableSource & { close?(): void | Promise<void> };

/** A handle on a `SeekableSource` that the caller wrote. */
export function customSourceHandle(source: SeekableSource): Handle {
  let sizing: Promise<number> | undefined;
  let opened: Opened | undefined;
  let closed = false;
  let total: number | undefined;

  async function release(): Promise<void> {
    const held = opened;
    opened = undefined;
    if (source.open) await held?.close?.();
  }
  async function open(): Promise<number> {
    if (!closed) opened = source.open ? await source.open() : source;
    if (closed) {
      await release();
      throw closedError();
    }
    return total = requireInteger("size()", await opened!.size(), 0);
  }
  return {
    // The source may well keep one position or one buffer for all reads.
    serial: true,
    get total() {
      return total;
    },
    size: () => sizing ??= open(),
    async readInto(target, offset) {
      if (!opened) throw closedError();
      const result = opened.read(offset, target.length);
      const bytes = checkChunk(ArrayBuffer.isView(result) ? result : await result);
      if (bytes.length > target.length) {
        throw new RangeError(
          `The source's read(${offset}, ${target.length}) returned ${bytes.length} bytes, more ` +
            "than were asked for.",
        );
      }
      target.set(bytes);
      return bytes.length;
    },
    close() {
      closed = true;
      return release().catch(ignore);
    },
  };
}
