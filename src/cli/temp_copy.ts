import { writeAll } from "../fs/node.ts";
import { createLike } from "../fs/part_files.ts";
import type { CommandInput } from "./command_input.ts";
import { explain } from "./explain.ts";
import { fs, type NodeFile, os, paths } from "./node.ts";
import { unpackedChunks } from "./unpacked_bytes.ts";

function cannotCopy(error: unknown): never {
  const why = `${explain(error)} Set TMPDIR to another folder.`;
  throw new Error(`Cannot keep a temporary copy in ${os.tmpdir()}: ${why}`);
}

/**
 * Copies an input that cannot seek, decompressed, to a temporary file for `use`. Unless it has to be
 * `named`, the file loses its path before it has any content, so that not even a kill leaves it. A
 * named copy of a file has that file's mode and group, which `splitFile` hands on to the parts.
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
    const creating = named ? createLike(path, source.access) : fs.promises.open(path, "wx+");
    file = await creating.catch(cannotCopy);
    // Windows may refuse while the file is open.
    if (!named) await remove().catch(() => {});
    for await (const chunk of unpackedChunks(source, signal)) {
      await writeAll(file.fd, chunk).catch(cannotCopy);
    }
    return await use({ file, path });
  } finally {
    await file?.close();
    await remove();
  }
}
