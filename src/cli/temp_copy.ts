import { ByteReader, readChunks } from "../../mod.ts";
import { type CommandInput, isGzip } from "./command_input.ts";
import { explain } from "./explain.ts";
import { fs, type NodeFile, os, paths } from "./node.ts";

function cannotCopy(error: unknown): never {
  const why = `${explain(error)} Set TMPDIR to another folder.`;
  throw new Error(`Cannot keep a temporary copy in ${os.tmpdir()}: ${why}`);
}

/**
 * Copies an input that cannot seek, decompressed, to a temporary file for `use`. Unless it has to be
 * `named`, the file loses its path before it has any content, so that not even a kill leaves it.
 */
export async function withTempCopy<T>(
  source: CommandInput,
  { named = false, signal }: { named?: boolean; signal?: AbortSignal },
  use: (copy: { file: NodeFile; path: string }) => Promise<T>,
): Promise<T> {
  const prefix = paths.join(os.tmpdir(), "chunkwise-");
  const folder = await fs.promises.mkdtemp(prefix).catch(cannotCopy);
  const remove = () => fs.promises.rm(folder, { recursive: true, force: true });
  const path = paths.join(folder, "input");
  let file: NodeFile | undefined;
  try {
    file = await fs.promises.open(path, "wx+").catch(cannotCopy);
    // Windows may refuse while the file is open.
    if (!named) await remove().catch(() => {});
    const reader = new ByteReader(source.input, { signal, onProgress: source.options.onProgress });
    const decompress = isGzip(await reader.peek(2)) && "gzip";
    for await (let chunk of readChunks(reader.rest(), { decompress })) {
      while (chunk.length > 0) {
        chunk = chunk.subarray((await file.write(chunk).catch(cannotCopy)).bytesWritten);
      }
    }
    return await use({ file, path });
  } finally {
    await file?.close();
    await remove();
  }
}
