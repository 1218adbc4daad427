import { ByteReader, readChunks } from "../../mod.ts";
import { explain } from "./explain.ts";
import { isGzip } from "./first_bytes.ts";
import { type File, fs, os, paths } from "./node.ts";
import type { Source } from "./operand.ts";

/** A temporary copy of an input, decompressed. */
export interface Spool {
  file: File;
  /** Only with `named`. */
  path: string;
}

function cannotSpool(error: unknown): never {
  throw new Error(
    `Cannot keep a temporary copy in ${os.tmpdir()}: ${
      explain(error)
    } Set TMPDIR to another folder.`,
  );
}

/**
 * Copies an input that cannot seek to a temporary file for `use`, and removes that. Unless it has
 * to be `named`, it loses its name before it has any content, so that not even a kill leaves it.
 */
export async function withSpool<T>(
  source: Source,
  { named = false, signal }: { named?: boolean; signal?: AbortSignal },
  use: (spool: Spool) => Promise<T>,
): Promise<T> {
  const folder = await fs.promises.mkdtemp(paths.join(os.tmpdir(), "chunkwise-")).catch(
    cannotSpool,
  );
  const remove = () => fs.promises.rm(folder, { recursive: true, force: true });
  const path = paths.join(folder, "input");
  let file: File | undefined;
  try {
    file = await fs.promises.open(path, "wx+").catch(cannotSpool);
    // Windows may refuse while the file is open.
    if (!named) await remove().catch(() => {});
    const reader = new ByteReader(source.input, { signal, onProgress: source.options.onProgress });
    const decompress = isGzip(await reader.peek(2)) && "gzip";
    for await (let chunk of readChunks(reader.rest(), { decompress })) {
      while (chunk.length > 0) {
        chunk = chunk.subarray((await file.write(chunk).catch(cannotSpool)).bytesWritten);
      }
    }
    return await use({ file, path });
  } finally {
    await file?.close();
    await remove();
  }
}
