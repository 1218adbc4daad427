// Inflates with the package pako, since no native inflater tells where its blocks end.
import { loadDependency } from "../dependency.ts";
import type { PackedInput } from "../packed_input.ts";
import type { BlockHeader, EntryPoint } from "./deflate_entry.ts";

/** The part of pako that is used here. It is zlib's interface, whose manual explains the numbers. */
interface Pako {
  ZStream: new () => Stream;
  zlibInflateInit2(stream: Stream, windowBits: number): number;
  zlibInflateReset(stream: Stream): number;
  zlibInflate(stream: Stream, flush: number): number;
  Deflate: new (options: { raw: true; level: number; chunkSize: number }) => {
    chunks: Uint8Array[];
    push(bytes: Uint8Array, flush: number): boolean;
  };
}

interface Stream {
  input: Uint8Array;
  next_in: number;
  avail_in: number;
  output: Uint8Array;
  next_out: number;
  avail_out: number;
  data_type: number;
  msg: string;
  /** This is not a part of the interface, and is one reason for naming the exact version of pako. */
  state: { mode: number; lens: Uint16Array; nlen: number; ndist: number };
}

const Z_STREAM_END = 1;
const Z_BUF_ERROR = -5;
const Z_SYNC_FLUSH = 2;
/** Stops at the end of each block, and of each block's header. */
const Z_TREES = 6;
/** The parts of `data_type`. */
const SPARE_BITS = 63, IN_LAST_BLOCK = 64, AT_BLOCK_END = 128, AT_HEADER_END = 256;
/** The `mode` in which the inflater has taken no bit of the next symbol. */
const AT_SYMBOL = 16200;

/** How far back deflate data may refer. */
const WINDOW = 32 * 1024;
/** The most output between two moves of the window to the front of the buffer. */
const ROOM = 1024 * 1024;
/** Past this much output, a block may be cut inside: fast encoders put a whole file in one block. */
const LONG_BLOCK = 256 * 1024;

/** Inflates deflate streams in steps, and tells after each whether decoding could begin there. */
export class BlockInflater {
  /** What the latest step has shown. */
  hasEnded = false;
  isAtPoint = false;
  readonly #pako: Pako;
  readonly #stream: Stream;
  /** The offset of the current block in the input, in bits, and its output so far. */
  #blockStart = 0;
  #blockSize = 0;
  #isFixed = false;
  #lastByte = 0;

  /** `job` is what pako is needed for, as in "Indexing gzip". */
  static async load(job: string): Promise<BlockInflater> {
    // @ts-ignore: someone who imports this file by URL has no types for the package.
    return new BlockInflater(await loadDependency("pako", job, () => import("pako")));
  }

  private constructor(pako: Pako) {
    this.#pako = pako;
    this.#stream = new pako.ZStream();
    this.#stream.output = new Uint8Array(WINDOW + ROOM);
    pako.zlibInflateInit2(this.#stream, -15);
  }

  /** Starts on the stream that begins with the first unread byte. */
  begin(input: PackedInput): void {
    this.#pako.zlibInflateReset(this.#stream);
    this.#stream.next_out = this.#blockSize = 0;
    this.#blockStart = 8 * input.offset;
    this.hasEnded = false;
  }

  /**
   * Inflates some of the latest chunk, and gives the output, which the next step may overwrite. With
   * `seeksPoint` it goes through a long block a byte at a time, to stop between two symbols.
   */
  step(input: PackedInput, seeksPoint: boolean): Uint8Array {
    const stream = this.#stream;
    const { output } = stream;
    if (stream.next_out === output.length) {
      output.copyWithin(0, ROOM);
      stream.next_out = WINDOW;
    }
    const from = stream.next_out;
    const isInLongBlock = this.#blockSize > LONG_BLOCK;
    stream.input = input.bytes;
    stream.next_in = input.at;
    stream.avail_in = seeksPoint && isInLongBlock ? 1 : input.bytes.length - input.at;
    stream.avail_out = output.length - from;
    const status = this.#pako.zlibInflate(stream, Z_TREES);
    if (status < 0 && status !== Z_BUF_ERROR) throw input.corrupt(stream.msg);
    if (stream.next_in > input.at) this.#lastByte = input.bytes[stream.next_in - 1]!;
    input.at = stream.next_in;

    const { data_type: flags } = stream;
    const spareBits = flags & SPARE_BITS;
    const place = 8 * input.offset - spareBits;
    const atBlockEnd = (flags & AT_BLOCK_END) !== 0;
    if (flags & AT_HEADER_END) this.#isFixed = place - this.#blockStart === 3;
    if (atBlockEnd) this.#blockStart = place;
    this.#blockSize = atBlockEnd ? 0 : this.#blockSize + stream.next_out - from;
    this.isAtPoint = spareBits < 8 &&
      (atBlockEnd ? !(flags & IN_LAST_BLOCK) : isInLongBlock && stream.state.mode === AT_SYMBOL);
    this.hasEnded = status === Z_STREAM_END;
    return output.subarray(from, stream.next_out);
  }

  /** Where it stands, if `isAtPoint`. The next step may overwrite this. */
  get point(): EntryPoint {
    const { data_type: flags, state: { lens, nlen, ndist } } = this.#stream;
    const lengths = {
      literals: lens.subarray(0, nlen),
      distances: lens.subarray(nlen, nlen + ndist),
    };
    const header: BlockHeader = {
      isLast: (flags & IN_LAST_BLOCK) !== 0,
      lengths: this.#isFixed ? undefined : lengths,
    };
    const inBlock = flags & AT_BLOCK_END ? undefined : header;
    return { lastByte: this.#lastByte, spareBits: flags & SPARE_BITS, inBlock };
  }

  /** The output of this stream that later data may refer to. The next step may overwrite it. */
  get window(): Uint8Array {
    const { output, next_out: end } = this.#stream;
    return output.subarray(Math.max(0, end - WINDOW), end);
  }

  /** The window, as deflate blocks which end on a whole byte, and of which none is marked as the last. */
  packedWindow(): Uint8Array {
    const deflater = new this.#pako.Deflate({ raw: true, level: 4, chunkSize: 2 * WINDOW });
    deflater.push(this.window, Z_SYNC_FLUSH);
    return deflater.chunks[0]!;
  }
}
