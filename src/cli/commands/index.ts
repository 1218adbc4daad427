import { readChunks } from "../../../mod.ts";
import { CompressedIndex, fromCompressed } from "../../compress/mod.ts";
import { compressionOf } from "../../compress/signatures.ts";
import { syncFile, writeAll } from "../../fs/node.ts";
import { createLike } from "../../fs/part_files.ts";
import { findReplacements, temporaryPathFor } from "../../fs/temporary_names.ts";
import type { Command } from "../arguments.ts";
import type { CommandInput } from "../command_input.ts";
import { explain } from "../explain.ts";
import { indexPathOf } from "../index_file.ts";
import { interruptible } from "../interruptible.ts";
import { fs } from "../node.ts";

async function buildIndex(source: CommandInput): Promise<CompressedIndex> {
  if (!compressionOf(source.firstBytes, true)) {
    throw new Error("It is neither gzip nor zstd. A plain file needs no index.");
  }
  const { trailing, maxWindowBytes, onProgress } = source.options;
  const index = await CompressedIndex.build(source.input, { trailing, maxWindowBytes, onProgress });
  const [front] = await readChunks(fromCompressed(source.seekable!, index), { size: 4, end: 4 })
    .toArray();
  if (front && compressionOf(front, true)) {
    throw new Error("It is compressed twice, and an index reaches one layer. Unpack the other.");
  }
  return index;
}

/** Replaces the index in one step. It holds pieces of the text, so it is as private as the file. */
function saveIndex(source: CommandInput, bytes: Uint8Array, path: string): Promise<void> {
  return interruptible(async (signal) => {
    const temporary = temporaryPathFor(path);
    try {
      const file = await createLike(temporary, source.access);
      await writeAll(file.fd, bytes).then(() => syncFile(file.fd)).finally(() => file.close());
      signal.throwIfAborted();
      const removeOthers = findReplacements(path);
      await fs.promises.rename(temporary, path);
      await removeOthers();
    } catch (error) {
      await fs.promises.unlink(temporary).catch(() => {});
      throw new Error(`Cannot write ${path}: ${explain(error)}`);
    }
  });
}

/** `chunkwise index`. */
export const command: Command = {
  help: `Usage: chunkwise index FILE...
Reads each gzip or zstd file once, writes FILE.cwzx beside it, and prints that
path. With the index, tail and tac unpack only what they print, and count uses
every core. They pass over an index that no longer fits its file, and say so.

Any gzip will do. zstd needs frames of at most 64 MiB when unpacked.

Examples:
  chunkwise index app.log.gz
  chunkwise tail app.log.gz

`,
  flags: {},
  async run({ operands }, common, session) {
    if (operands.length === 0) throw new Error("index needs a FILE that is gzip or zstd.");
    await session.forEachOperand(operands, { ...common, notesCr: false }, async (source) => {
      if (!source.path || source.operand === "-") {
        throw new Error("An index goes beside a file, and this is none. Save it as one first.");
      }
      const path = indexPathOf(source.path);
      await saveIndex(source, (await buildIndex(source)).toBytes(), path);
      await session.output.write(`${path}\n`);
    });
  },
};
