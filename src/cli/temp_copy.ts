import { ByteReader, type Input, type InputOptions, readChunks, type Records } from "../../mod.ts";
import { type CommandInput, compressionOf } from "./command_input.ts";
import { explain } from "./explain.ts";
import { fs, type NodeFile, os, paths } from "./node.ts";

function cannotCopy(error: unknown): never {
  const why = `${explain(error)} Set TMPDIR to another folder.`;
  throw new Error(`Cannot keep a temporary copy in ${os.tmpdir()}: ${why}`);
}

/** The bytes of an input, with one layer of compression taken off if it has one. */
async function unpacked(input: Input, options: InputOptions): Promise<Records<Uint8Array>> {
  const reader = new ByteReader(input, options);
  const decompress = compressionOf(await reader.peek(4));
  return readChunks(reader.rest(), { decompress, maxWindowBytes: options.maxWindowBytes });
}

/** Who may use a file. */
interface Access {
  mode: number;
  gid: number;
}

/** The access to an input that is a regular file. A pipe or a URL has none to hand on. */
function accessOf({ operand, path }: CommandInput): Access | undefined {
  const stats = path ? fs.statSync(path) : operand === "-" ? fs.fstatSync(0) : undefined;
  return stats?.isFile() ? stats : undefined;
}

/** Gives a private file this access. Where that is refused, the file is left with less. */
async function grant(file: NodeFile, { mode, gid }: Access): Promise<void> {
  await file.chown((await file.stat()).uid, gid).catch(() => {});
  // Under another group, only what the original allows both its group and others is safe.
  const shared = mode & (mode >> 3) & 0o6;
  const allowed = (await file.stat()).gid === gid ? mode & 0o066 : shared << 3 | shared;
  await file.chmod(0o600 | allowed).catch(() => {});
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
  const access = named ? accessOf(source) : undefined;
  const prefix = paths.join(os.tmpdir(), "chunkwise-");
  const folder = await fs.promises.mkdtemp(prefix).catch(cannotCopy);
  const remove = () => fs.promises.rm(folder, { recursive: true, force: true });
  const path = paths.join(folder, "input");
  let file: NodeFile | undefined;
  try {
    file = await fs.promises.open(path, "wx+", access ? 0o600 : 0o666).catch(cannotCopy);
    if (access) await grant(file, access);
    // Windows may refuse while the file is open.
    if (!named) await remove().catch(() => {});
    const { onProgress, maxWindowBytes } = source.options;
    const once = await unpacked(source.input, { signal, onProgress, maxWindowBytes });
    const chunks = await unpacked(once, { maxWindowBytes });
    for await (let chunk of chunks) {
      while (chunk.length > 0) {
        chunk = chunk.subarray((await file.write(chunk).catch(cannotCopy)).bytesWritten);
      }
    }
    if (compressionOf((await file.read(new Uint8Array(4), 0, 4, 0)).buffer)) {
      throw new Error(
        "The input is compressed three times or more. Unpack it first, and pipe it in.",
      );
    }
    return await use({ file, path });
  } finally {
    await file?.close();
    await remove();
  }
}
