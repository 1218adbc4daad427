// The index that `chunkwise index` leaves beside a compressed file.
import type { CompressedIndex } from "../compress/mod.ts";
import { compressionOf } from "../compress/signatures.ts";
import type { CommandInput } from "./command_input.ts";
import { codeOf, explain } from "./explain.ts";
import { fs } from "./node.ts";
import type { Printer } from "./output.ts";
import type { Session } from "./session.ts";

/** The path of the index of a file. */
export const indexPathOf = (path: string): string => `${path}.cwzx`;

/**
 * Runs `work`, with `source` turned into its unpacked bytes if it is a compressed file that has an
 * index. An index may prove stale at any point. Then `work` runs again without it, and what it has
 * printed, which came from stretches that were checked, is not printed twice.
 */
export async function withIndex(
  source: CommandInput,
  session: Session,
  work: (output: Printer, index?: CompressedIndex) => Promise<void>,
): Promise<void> {
  const { operand, path, seekable: packed } = source;
  const isCandidate = path && operand !== "-" && compressionOf(source.firstBytes, true);
  if (!isCandidate || !fs.existsSync(indexPathOf(path))) return await work(session.output);

  const { CompressedIndex, fromCompressed } = await import("../compress/mod.ts");
  const passOver = (why: string): Promise<void> =>
    session.note(
      `${indexPathOf(path)} is passed over. ${why} Run chunkwise index again, or remove it.`,
      operand,
    );
  let index: CompressedIndex;
  try {
    index = CompressedIndex.fromBytes(await fs.promises.readFile(indexPathOf(path)));
  } catch (error) {
    await passOver(codeOf(error) === "bad_format" ? "It is damaged." : explain(error));
    return await work(session.output);
  }
  // What is printed is counted, so that a second attempt can leave out what the first has printed.
  let [printed, position] = [0, 0];
  function write(data: string | Uint8Array): Promise<void> {
    const seen = printed - position;
    printed = Math.max(printed, position += data.length);
    return session.output.write(seen > 0 ? data.slice(seen) : data);
  }
  try {
    source.input = source.seekable = fromCompressed(packed!, index);
    source.isUnpacked = true;
    return await work({ write }, index);
  } catch (error) {
    if (codeOf(error) !== "source_changed") throw error;
  } finally {
    source.input = source.seekable = packed!;
    source.isUnpacked = false;
  }
  await passOver("It is stale: the file has changed since.");
  position = 0;
  await work({ write });
}
