import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import type { PackedInput, Pieces } from "../packed_input.ts";
import { type FrameHeader, MAX_BLOCK, readBlock, readFrameHeader, readSignature } from "./frame.ts";
import { nativeDecoder } from "./native_decoder.ts";
import { portableDecoder } from "./portable_decoder.ts";

/** No encoder goes further, and no decoder either. */
const MAX_WINDOW = 2 ** 31;

/** Decompresses zstd, and gives an empty piece after each frame of data. */
export async function* unzstd(input: PackedInput, maxWindowBytes: number): Pieces {
  const buffer = new Uint8Array(3 + MAX_BLOCK);
  let sawData = false;
  do {
    const kind = await readSignature(input);
    if (kind === "skipped") continue;
    if (kind === "none" && sawData) return true;
    if (kind === "none") throw input.corrupt("not zstd");
    sawData = true;
    const header = await readFrameHeader(input);
    checkWindow(header, maxWindowBytes, input.unpacked);
    let block = buffer.subarray(0, await readBlock(input, buffer));
    const decoder = nativeDecoder(header, isLastBlock(block), input) ??
      await portableDecoder(header, input);
    try {
      let size = 0;
      for (;; block = buffer.subarray(0, await readBlock(input, buffer))) {
        for (const piece of await decoder.decode(block)) {
          size += piece.length;
          if (size > (header.size ?? Infinity)) throw input.corrupt("wrong length");
          if (piece.length > 0) yield piece;
        }
        if (isLastBlock(block)) break;
      }
      if (size < (header.size ?? 0)) throw input.corrupt("wrong length");
      if (header.hasChecksum) {
        await input.read(4, buffer);
        await decoder.check(buffer.subarray(0, 4));
      }
    } finally {
      decoder.close();
    }
    yield buffer.subarray(0, 0);
  } while (await input.hasMore());
  return false;
}

const isLastBlock = (block: Uint8Array): boolean => (block[0]! & 1) === 1;

function checkWindow({ window }: FrameHeader, maxWindowBytes: number, offset: number): void {
  const what = `A zstd frame needs a window of ${window} bytes of memory`;
  if (window > MAX_WINDOW) {
    const why = "and no decoder has more than 2 GiB: its header may be damaged";
    throw new ChunkwiseError("unsupported", `${what}, ${why}.`, { offset });
  }
  if (window <= maxWindowBytes) return;
  const text = `If you trust the input, pass \`maxWindowBytes: ${window}\`.`;
  const advice = { text, options: { maxWindowBytes: [String(window)] } };
  const why = `and the limit is ${maxWindowBytes}`;
  throw new ChunkwiseError("unsupported", `${what}, ${why}.`, { offset, advice });
}
