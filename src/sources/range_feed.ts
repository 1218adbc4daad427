import { EMPTY, readBuffer } from "../base/bytes.ts";
import { ignore } from "../base/waiting.ts";
import { type Feed, type Handle, readSome, requireSize } from "./handle.ts";

/** Reads start at this size and double, so that a reader who stops early has wasted little. */
export const FIRST_READ = 64 * 1024;
/** At this size a read costs no more per byte than a larger one, and the next is started early. */
export const FULL_READ = 1024 * 1024;
/** The size of a read from memory. It fits in the processor's cache beside what is made of it. */
const QUICK_READ = 512 * 1024;
/** How far past a range to read at first, for the end of its last record. */
export const OVERREAD = 2048;

/** The bytes `[start, size)` by positional reads, few of them past `until`. */
export function rangeFeed(handle: Handle, start: number, until: number, size: number): Feed {
  // The caller works on one buffer while the next read fills the other.
  const buffers = [EMPTY, EMPTY];
  let position = start;
  let ahead: Promise<Uint8Array> | undefined;

  async function read(isAhead = false): Promise<Uint8Array> {
    const wanted = position < until
      ? Math.min(Math.max(position - start, FIRST_READ), until - position + OVERREAD)
      : Math.max(position - until, OVERREAD);
    const length = Math.min(wanted, handle.isQuick ? QUICK_READ : FULL_READ, size - position);
    if (isAhead) buffers.reverse();
    // `length` creeps up, which must not cost a new buffer each time: fresh memory is slow.
    const room = buffers[0]!.length;
    if (room < length) buffers[0] = readBuffer(Math.min(Math.max(length, 8 * room), FULL_READ));
    const target = buffers[0]!.subarray(0, length);
    const filled = await readSome(handle, target, position);
    position += filled;
    return target.subarray(0, filled);
  }
  return {
    async next() {
      if (!ahead && position >= size) return undefined;
      const chunk = await (ahead ?? read());
      const goesOn = position - start >= FULL_READ && position < Math.min(until, size);
      ahead = goesOn && !handle.serial && !handle.isQuick ? read(true) : undefined;
      ahead?.catch(ignore);
      return chunk;
    },
    close: () => Promise.resolve(),
  };
}

/** The bytes from `start` on, in the way that suits the handle. See {@linkcode Handle.stream}. */
export async function feedFrom(
  handle: Handle,
  start: number,
  until: number,
): Promise<{ feed: Feed; streamed: boolean }> {
  const stream = await handle.stream?.(start, until);
  const feed = stream ?? rangeFeed(handle, start, until, await requireSize(handle));
  return { feed, streamed: stream !== undefined };
}
