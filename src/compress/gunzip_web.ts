import { EMPTY } from "../base/bytes.ts";
import { decompressionStream } from "../base/runtime.ts";
import { ignore, waitForOutput } from "../base/waiting.ts";
import type { PackedInput, Pieces } from "./packed_input.ts";
import { notText } from "./signatures.ts";

/** The largest write: a runtime may inflate all of it at once, to a thousand times its size. */
const SLICE = 1 << 14;
const NO_STREAM = "On Vercel, bundle with the `edge-light` export condition. Elsewhere, unpack it";

/**
 * Inflates with one `DecompressionStream` for each member, since most refuse whatever follows one.
 * They do not tell where it ends, so that is inferred: where the bytes before a signature, or before
 * the end, spell the length of the output so far. Closing the stream there checks the inference, so
 * a wrong one is an error, never a short result.
 *
 * The result is whether other data follows the last member. That is so if the bytes spell the length
 * before something else, and the stream then makes no more output.
 */
export async function* gunzipWeb(packed: PackedInput): Pieces {
  let input: Uint8Array | undefined = EMPTY;
  while (input) {
    const stream = decompressionStream("gzip");
    if (!stream) throw notText("gzip, and this runtime has no DecompressionStream", NO_STREAM);
    const writer = stream.writable.getWriter();
    const reader = stream.readable.getReader();
    let read: ReturnType<typeof reader.read> | undefined;
    let mayHaveMore = false;
    let size = 0;
    let written = 0;
    /** The size at which the member last seemed to end before other data. */
    let sizeAtTrailer = -1;
    // Zeros may be padding, so they are held back. `lastFour` is the four bytes before them.
    let zeros = 0;
    let lastFour = 0;

    // Yields output until `step` is over and no more is ready. Without a step, until it ends.
    const drain = async function* (step?: Promise<unknown>): AsyncGenerator<Uint8Array, void> {
      for (;;) {
        let timer: ReturnType<typeof setTimeout> | undefined;
        const piece = await new Promise<Uint8Array | void>((resolve, reject) => {
          (read ??= reader.read()).then(
            (result) => resolve(result.value),
            (error) => reject(packed.corrupt(error.message)),
          );
          // Writes do not wait for reads on workerd, which hands over 4 KiB in each turn of its
          // event loop. Elsewhere, what is ready arrives within a few microtasks.
          const settle = () => step?.then(ignore).then(ignore).then(ignore).then(resolve);
          if (mayHaveMore) timer = setTimeout(settle);
          else settle();
        });
        clearTimeout(timer);
        mayHaveMore = !!piece && piece.length % 4096 === 0;
        if (!piece) return;
        read = undefined;
        size += piece.length;
        if (piece.length) yield piece;
      }
    };
    const write = (bytes: Uint8Array) => drain(writer.write(bytes.slice()).catch(ignore));
    const writeZeros = async function* (count: number): AsyncGenerator<Uint8Array, void> {
      for (; count > 0; count -= SLICE) yield* write(new Uint8Array(Math.min(count, SLICE)));
    };
    // How many of the zeros complete a trailer that fits the output, if any number does. In an empty
    // member they take in the checksum too, and the end of the block unless that is a stored one.
    const trailerZeros = () => {
      const count = size ? Math.clz32(size) >> 3 : lastFour >>> 24 === 0xff ? 8 : 9;
      return count > 3 || lastFour >>> count * 8 === size >>> 0 ? count : Infinity;
    };

    try {
      while (input) {
        if (!input.length) {
          const pulled = packed.pull();
          yield* drain(pulled);
          input = await pulled;
        }
        let end = 0;
        while (input?.[end] === 0) end++;
        zeros += end;
        input = input?.subarray(end);
        if (input?.length === 0) continue;

        const count = trailerZeros();
        const last = count <= zeros && (!input || startsMember(input, 0));
        const needed = Math.min(count, zeros);
        yield* writeZeros(needed);
        if (last) break;
        if (count <= zeros) sizeAtTrailer = size;
        yield* writeZeros(zeros - needed);
        if (!input) break;

        for (; zeros > 0; zeros--) lastFour >>>= 8;
        // Deflate expands 1032 times at most. Allowing for that throughout would make writes short.
        const ratio = Math.min(1032, 8 * (size + 2 ** 20) / (written + 1024));
        end = sliceEnd(upToLength(input.subarray(0, SLICE), lastFour, size, ratio));
        written += end;
        for (let i = Math.max(end - 4, 0); i < end; i++) {
          lastFour = lastFour >>> 8 | input[i]! << 24;
        }
        yield* write(input.subarray(0, end));
        input = input.subarray(end);
      }
      // If closing is about to fail, that drops queued output, and Node's may still be on its way.
      let seen = -1;
      while (seen < size && trailerZeros() > zeros) {
        seen = size;
        yield* drain(waitForOutput());
      }
      writer.close().catch(ignore);
      yield* drain();
    } catch (error) {
      if (sizeAtTrailer !== size) throw error;
    } finally {
      reader.cancel().catch(ignore);
    }
    if (sizeAtTrailer === size) return true;
    // Some runtimes stop reading at a zero after a member, or accept input that is cut short.
    if (trailerZeros() > zeros) {
      throw packed.corrupt("cut short, or this runtime cannot read a second member");
    }
  }
  return false;
}

/**
 * The bytes up to the first four that may be the member's length: from `size`, the output so far, to
 * what the bytes before them can add to it. `lastFour` is the four bytes that came before.
 */
function upToLength(bytes: Uint8Array, lastFour: number, size: number, ratio: number): Uint8Array {
  for (let i = 0, most = 4096; i < bytes.length; i++, most += ratio) {
    lastFour = lastFour >>> 8 | bytes[i]! << 24;
    if ((lastFour - size) >>> 0 <= most) return bytes.subarray(0, i + 1);
  }
  return bytes;
}

function startsMember(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0x1f && (bytes[at + 1] ?? 0x8b) === 0x8b;
}

/** How much to write of bytes that begin with no zero: up to a signature, less any last zeros. */
function sliceEnd(bytes: Uint8Array): number {
  let end = 0;
  do end = bytes.indexOf(0x1f, end + 1); while (end > 0 && !startsMember(bytes, end));
  if (end < 0) end = bytes.length;
  while (!bytes[end - 1]) end--;
  // A write that fails loses its output, so what may complete a checksum goes in one of its own.
  if (end > 5) end -= 5;
  while (!bytes[end - 1]) end--;
  return end;
}
