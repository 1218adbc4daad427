import { EMPTY } from "../base/bytes.ts";
import { ignore } from "../base/waiting.ts";
import { type Feed, type Handle, readFully } from "./handle.ts";
import { feedFrom, FIRST_READ, FULL_READ } from "./range_feed.ts";

interface Window {
  start: number;
  bytes: Uint8Array;
}

/**
 * A handle for a reader that works its way backward in steps. It fetches windows that double
 * in size, and serves reads from the last two; anything else goes to the handle below.
 */
export class BackwardCache implements Handle {
  readonly #handle: Handle;
  readonly #size: number;
  readonly #floor: number;
  #current: Window;
  #previous: Window;
  #spare = EMPTY;
  #ahead: Promise<Window> | undefined;

  /** Only the bytes `[floor, ceiling)` are cached. `size` is that of the whole input. */
  constructor(handle: Handle, size: number, floor: number, ceiling: number) {
    this.#handle = handle;
    this.#size = size;
    this.#floor = floor;
    this.#current = this.#previous = { start: ceiling, bytes: EMPTY };
  }

  /**
   * Moves back until `offset` is cached, and tells how far back the cache then goes. It may
   * overwrite the chunks that it gave before.
   */
  async reach(offset: number): Promise<number> {
    while (this.#current.start > Math.max(offset, this.#floor)) {
      const window = await (this.#ahead ?? this.#fetch());
      this.#spare = this.#previous.bytes;
      this.#previous = this.#current;
      this.#current = window;
      const goesOn = window.bytes.length >= FULL_READ && window.start > this.#floor;
      this.#ahead = goesOn && !this.#handle.serial ? this.#fetch() : undefined;
      this.#ahead?.catch(ignore);
    }
    return this.#current.start;
  }

  /** Whether these bytes lie in the cache, and so stay valid until the next `reach`. */
  owns({ buffer }: Uint8Array): boolean {
    return buffer === this.#current.bytes.buffer || buffer === this.#previous.bytes.buffer;
  }

  async #fetch(): Promise<Window> {
    const { start: end, bytes: last } = this.#current;
    const wanted = Math.max(2 * last.length, FIRST_READ);
    const length = Math.min(wanted, this.#handle.maxRead ?? FULL_READ, end - this.#floor);
    const target = this.#spare.length === length ? this.#spare : new Uint8Array(length);
    return { start: end - length, bytes: await readFully(this.#handle, target, end - length) };
  }

  /** What is cached from `offset` on, in one piece. */
  #cached(offset: number): Uint8Array {
    const { start, bytes } = offset < this.#previous.start ? this.#current : this.#previous;
    return offset < start ? EMPTY : bytes.subarray(offset - start);
  }

  size(): Promise<number> {
    return Promise.resolve(this.#size);
  }

  readInto(target: Uint8Array, offset: number): Promise<number> {
    const cached = this.#cached(offset).subarray(0, target.length);
    if (cached.length === 0) return this.#handle.readInto(target, offset);
    target.set(cached);
    return Promise.resolve(cached.length);
  }

  stream(start: number): Promise<Feed> {
    let position = start;
    let below: Feed | undefined;
    return Promise.resolve({
      next: async () => {
        if (position >= this.#size) return undefined;
        const cached = below ? EMPTY : this.#cached(position);
        if (cached.length === 0) below ??= (await feedFrom(this.#handle, position, position)).feed;
        const chunk = below ? await below.next() : cached;
        position += chunk?.length ?? 0;
        return chunk;
      },
      close: async (reason) => await below?.close(reason),
    });
  }

  close(reason?: unknown): Promise<void> {
    return this.#handle.close(reason);
  }
}
