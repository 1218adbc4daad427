import { EMPTY } from "../base/bytes.ts";
import { ignore, waitForOutput } from "../base/waiting.ts";
import type { Feed } from "../sources/handle.ts";

/** The largest write: a runtime may inflate all of it at once, to a thousand times its size. */
const SLICE = 1 << 14;

/**
 * Inflates with one `DecompressionStream` for each member, since most refuse whatever follows one.
 * They do not tell where it ends, so that is inferred: where the bytes before a signature, or before
 * the end, spell the length of the output so far. Closing the stream there checks the inference, so
 * a wrong one is an error, never a short result.
 */
export async function* gunzipWeb(
  pull: Feed["next"],
  corrupt: (why: string) => Error,
): AsyncGenerator<Uint8Array, void> {
  let input: Uint8Array | undefined = EMPTY;
  while (input) {
    const stream = new DecompressionStream("gzip");
    const writer = stream.writable.getWriter();
    const reader = stream.readable.getReader();
    let read: ReturnType<typeof reader.read> | undefined;
    let mayHaveMore = false;
    let size = 0;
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
            (error) => reject(corrupt(error.message)),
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
    // How many of the zeros complete a trailer that fits the output, if any number does. In an empty
    // member they take in the checksum too, and the end of the block unless that is a stored one.
    const trailerZeros = () => {
      const count = size ? Math.clz32(size) >> 3 : lastFour >>> 24 === 0xff ? 8 : 9;
      return count > 3 || lastFour >>> count * 8 === size >>> 0 ? count : Infinity;
    };

    try {
      while (input) {
        if (!input.length) {
          const pulled = pull();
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
        for (let left = last ? count : zeros; left > 0; left -= SLICE) {
          yield* write(new Uint8Array(Math.min(left, SLICE)));
        }
        if (last || !input) break;

        end = sliceEnd(input.subarray(0, SLICE));
        for (; zeros > 0; zeros--) lastFour >>>= 8;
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
    } finally {
      reader.cancel().catch(ignore);
    }
    // Some runtimes stop reading at a zero after a member, or accept input that is cut short.
    if (trailerZeros() > zeros) {
      throw corrupt("cut short, or this runtime cannot read a second member");
    }
  }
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
