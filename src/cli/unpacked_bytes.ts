// An input as bytes rather than lines: decompressed, and in its own encoding.
import { ByteReader, type Input, readChunks } from "../../mod.ts";
import { EMPTY } from "../base/bytes.ts";
import { type Compression, compressionOf } from "../compress/signatures.ts";
import type { CommandInput } from "./command_input.ts";
import { codeOf } from "./explain.ts";

/** A live stream is kept waiting only for as many bytes as may yet be a signature. */
async function peekCompression(reader: ByteReader): Promise<Compression | false> {
  for (let length = 1;; length++) {
    const head = await reader.peek(length) ?? EMPTY;
    const compression = compressionOf(head, head.length < length);
    if (compression !== undefined) return compression;
  }
}

/** The bytes of an input, less the two layers of compression that the readers of lines take off. */
export async function* unpackedChunks(
  source: CommandInput,
  signal?: AbortSignal,
): AsyncIterable<Uint8Array> {
  const { onProgress, maxWindowBytes, trailing } = source.options;
  if (source.path && !compressionOf(source.firstBytes, true)) {
    return yield* readChunks(source.input, { signal, onProgress });
  }
  let input: Input = source.input;
  for (let layers = 0;; layers++) {
    const reader: ByteReader = new ByteReader(input, layers === 0 ? { signal, onProgress } : {});
    const decompress = await peekCompression(reader);
    if (!decompress) return yield* reader.rest();
    if (layers === 2) {
      await reader.rest().cancel();
      throw new Error(
        "The input is compressed three times or more. Unpack it first, and pipe it in.",
      );
    }
    input = readChunks(reader.rest(), { decompress, maxWindowBytes, trailing });
  }
}

/** The number of those bytes, if `source.seekable` gives any range of them. */
export async function seekableSize(source: CommandInput): Promise<number | undefined> {
  await source.readFirstBytes();
  if (!source.seekable || compressionOf(source.firstBytes, true) && !source.isUnpacked) {
    return undefined;
  }
  try {
    const size = await source.seekable.size();
    // A file in /proc or /sys has another size than it says.
    const { length } = source.firstBytes;
    return source.isUnpacked || size > 4096 || size === length ? size : undefined;
  } catch (error) {
    if (codeOf(error) === "not_seekable") return undefined;
    throw error;
  }
}
