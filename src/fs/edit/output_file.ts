// How `writeLines` gets its bytes into a file: it replaces the file, appends to it, or writes in place.
import { prepareTurns } from "../../base/turns.ts";
import { codeOf, nodeModule, writeAll } from "../node.ts";
import { followLinks, isDescriptor } from "../paths.ts";
import { AppendedFile } from "./appended_file.ts";
import { inPlace } from "./in_place.ts";
import { ReplacementFile } from "./replacement_file.ts";
import { compressing, type OutputConfig, type OutputFile } from "../text_writer.ts";

/** The way to write to a path. Nothing is opened yet. */
export async function outputFor(path: string, config: OutputConfig): Promise<OutputFile> {
  const stat = () =>
    nodeModule("fs").promises.stat(path, { bigint: true }).catch((error): undefined => {
      if (codeOf(error) !== "ENOENT") throw error;
    });
  await prepareTurns(stat);
  const before = await stat();
  const target = followLinks(path);
  const isInPlace = isDescriptor(target) || !!before && !before.isFile();
  if (config.append && !isInPlace) return new AppendedFile(path, target, config);
  const file = isInPlace
    ? inPlace(target, before, config.signal)
    : replacing(new ReplacementFile(path, target, before), config.signal);
  return config.compression ? { ...file, ...compressing(file, config.compression) } : file;
}

function replacing(replacement: ReplacementFile, signal: AbortSignal | undefined): OutputFile {
  let fd: number;
  return {
    open: () => void (fd = replacement.create()),
    write: (bytes) => writeAll(fd, bytes),
    commit: () => replacement.commit(signal),
    discard: () => replacement.discard(),
  };
}
