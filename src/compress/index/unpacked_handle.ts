import { firstTrue, unitAt } from "../../base/bytes.ts";
import { wrongType } from "../../base/checks.ts";
import {
  closedError,
  type Feed,
  type Handle,
  readRange,
  requireSize,
} from "../../sources/handle.ts";
import { feedFrom, FULL_READ } from "../../sources/range_feed.ts";
import { PackedInput } from "../packed_input.ts";
import {
  dataOfIndex,
  foreignIndex,
  type IndexData,
  sizeOf,
  type Stretch,
  unpackStretch,
} from "./stretch.ts";

/** This many stretches stay unpacked, for a reader that goes back and forth over the end of one. */
const KEPT = 2;

/** The data of a `CompressedIndex`, or a `TypeError`. */
export function checkIndex(index: unknown): IndexData {
  const data = dataOfIndex.get(index as object);
  if (!data) throw wrongType("index", "a CompressedIndex", index);
  return data;
}

/** A handle on the unpacked bytes of a compressed input, which it reads a stretch at a time. */
export class UnpackedHandle implements Handle {
  readonly serial = true;
  readonly total: number;
  readonly packed: Handle;
  readonly #index: IndexData;
  /** The latest to be used comes last. */
  readonly #kept = new Map<Stretch, Promise<Uint8Array>>();
  /** The gzip trailer that was last found to be as the index has it. */
  #checkedTrailer = 0;
  #sizing: Promise<number> | undefined;
  #closed = false;

  constructor(packed: Handle, index: IndexData) {
    this.packed = packed;
    this.#index = index;
    this.total = sizeOf(index);
  }

  size(): Promise<number> {
    return this.#sizing ??= requireSize(this.packed).then((size) => {
      if (size !== this.#index.packedSize) throw foreignIndex();
      return this.total;
    });
  }

  async readInto(target: Uint8Array, offset: number): Promise<number> {
    const bytes = (await this.#from(offset, this.#readPacked)).subarray(0, target.length);
    target.set(bytes);
    return bytes.length;
  }

  /** From its second stretch on, a feed streams the compressed bytes, to save a request for each. */
  async stream(start: number, until: number): Promise<Feed> {
    await this.size();
    let position = start;
    let run: { feed: Feed; input: PackedInput; start: number } | undefined;
    const readInRun = async (stretch: Stretch): Promise<Uint8Array> => {
      const { packedStart, packedSize } = stretch;
      if (stretch.start <= start || stretch.start >= until) return this.#readPacked(stretch);
      if (!run) {
        const last = this.#stretchAt(Math.min(until, this.total) - 1);
        const { feed } = await feedFrom(
          this.packed,
          packedStart,
          last.packedStart + last.packedSize,
        );
        const pull = async () => await feed.next() ?? Promise.reject(foreignIndex(position));
        run = { feed, input: new PackedInput(pull, this.#index.format), start: packedStart };
      }
      const bytes = new Uint8Array(packedSize);
      await run.input.read(packedStart - run.start - run.input.offset);
      await run.input.read(packedSize, bytes);
      return bytes;
    };
    return {
      next: async () => {
        if (position >= this.total) return undefined;
        const chunk = (await this.#from(position, readInRun)).subarray(0, FULL_READ);
        position += chunk.length;
        return chunk;
      },
      close: async (reason) => await run?.feed.close(reason),
    };
  }

  readonly #readPacked = ({ packedStart, packedSize }: Stretch): Promise<Uint8Array> =>
    readRange(this.packed, packedStart, packedStart + packedSize);

  #stretchAt(offset: number): Stretch {
    const { stretches } = this.#index;
    return stretches[firstTrue(0, stretches.length, (i) => stretches[i]!.start > offset) - 1]!;
  }

  /** The unpacked bytes from `offset` to the end of their stretch. */
  async #from(
    offset: number,
    read: (stretch: Stretch) => Promise<Uint8Array>,
  ): Promise<Uint8Array> {
    if (this.#closed) throw closedError();
    const stretch = this.#stretchAt(offset);
    const unpacking = this.#kept.get(stretch) ?? this.#unpack(stretch, read);
    this.#kept.delete(stretch);
    this.#kept.set(stretch, unpacking);
    if (this.#kept.size > KEPT) this.#kept.delete(this.#kept.keys().next().value!);
    try {
      return (await unpacking).subarray(offset - stretch.start);
    } catch (error) {
      this.#kept.delete(stretch);
      throw error;
    }
  }

  async #unpack(
    stretch: Stretch,
    read: (stretch: Stretch) => Promise<Uint8Array>,
  ): Promise<Uint8Array> {
    const { packedStart, packedSize, trailerAt } = stretch;
    // The trailer of a member's last stretch is among its own bytes, and so in its sum.
    if (trailerAt >= packedStart + packedSize && trailerAt !== this.#checkedTrailer) {
      const trailer = await readRange(this.packed, trailerAt, trailerAt + 4);
      if (unitAt(trailer, 0, 4, false) !== stretch.memberSum) throw foreignIndex(stretch.start);
    }
    const bytes = await unpackStretch(stretch, await read(stretch), this.#index.format);
    this.#checkedTrailer = trailerAt || this.#checkedTrailer;
    return bytes;
  }

  close(reason?: unknown): Promise<void> {
    this.#closed = true;
    this.#kept.clear();
    return this.packed.close(reason);
  }
}
