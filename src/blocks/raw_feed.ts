import type { Handle } from "../sources/handle.ts";
import { InputFeed } from "./input_feed.ts";
import type { InputOptions } from "./options.ts";

/** The bytes of an input up to `end`, as they are or decompressed, with a way to pass over some. */
export class RawFeed extends InputFeed {
  /** The offset of the next byte that `next` gives. */
  offset: number;
  readonly #start: number;
  readonly #end: number;
  /** The offset of the next byte of `InputFeed.next`, once the input is open. */
  #position: number | undefined;

  constructor(handle: Handle, options: InputOptions, start: number, end: number) {
    super(handle, options);
    this.offset = this.#start = start;
    this.#end = end;
  }

  /** The size of the input, if it can be read by position. */
  async #size(): Promise<number | undefined> {
    return this.options.decompress ? undefined : await this.handle.size();
  }

  /** Moves `offset` forward, at most to the end, and gives it; or `undefined` if it cannot seek. */
  async seek(offset: number): Promise<number | undefined> {
    const size = await this.#size();
    if (size === undefined) return undefined;
    this.#position = undefined;
    return this.offset = Math.max(this.offset, Math.min(offset, size, this.#end));
  }

  override async next(): Promise<Uint8Array | undefined> {
    while (this.offset < this.#end) {
      const position: number | undefined = this.#position ??= await this.#open();
      const chunk = position === undefined ? undefined : await super.next();
      if (position === undefined || !chunk) break;
      this.#position = position + chunk.length;
      const wanted = chunk.subarray(this.offset - position, this.#end - position);
      this.offset += wanted.length;
      if (wanted.length > 0) return wanted;
    }
    return undefined;
  }

  /** Opens the input as near to `offset` as it can; or not at all, if that lies past the end. */
  async #open(): Promise<number | undefined> {
    const { decompress } = this.options;
    const size = this.offset > 0 ? await this.#size() : undefined;
    if (size !== undefined && this.offset >= size) return undefined;
    const position = size === undefined ? 0 : this.offset;
    await this.open(position, decompress ? Infinity : this.#end);
    if (decompress) this.decompress(decompress);
    else this.progressRange = { start: position > 0 ? this.#start : 0, end: this.#end };
    return position;
  }
}
