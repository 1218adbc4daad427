import { checkBoolean, checkOnlyOptions, checkSignal, wrongType } from "../../base/checks.ts";
import { dueTurn, prepareTurns } from "../../base/turns.ts";
import { abortable } from "../../base/waiting.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import type { Compression } from "../../compress/signatures.ts";
import { JOIN_OPTIONS, joinedText, type JoinOptions } from "../../streams/join_lines.ts";
import { codeOf, nodeModule, writeAll } from "../node.ts";
import { checkPath, followLinks, isDescriptor } from "../paths.ts";
import {
  checkCanCompress,
  compressing,
  type OutputConfig,
  type OutputFile,
  TextWriter,
} from "../text_writer.ts";
import { AppendedFile } from "./appended_file.ts";
import { inPlace } from "./in_place.ts";
import { ReplacementFile } from "./replacement_file.ts";

/** The options of {@linkcode writeLines}. */
export interface WriteLinesOptions extends JoinOptions {
  /** Adds to the file, and first ends a last line that has no delimiter. */
  append?: boolean | undefined;
  /** By default, a name that ends in `.gz` or `.zst` is compressed. `false` turns that off. */
  compress?: boolean | "gzip" | "zstd" | undefined;
  /** Stops the writing, and leaves the file as it was. The error is `signal.reason`. */
  signal?: AbortSignal | undefined;
}

/**
 * Writes lines to a file as UTF-8, each with its delimiter, and tells how many they were. The file is
 * replaced in one step or not at all, so it may be the one that the lines come from.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readLines } from "@chunkwise/core";
 * import { fromFile, writeLines } from "@chunkwise/core/fs";
 *
 * const path = await Deno.makeTempFile();
 * await writeLines(path, ["one", "two"]);
 * assert.equal(await writeLines(path, readLines(fromFile(path)).map((line) => `- ${line}`)), 2);
 * assert.equal(await Deno.readTextFile(path), "- one\n- two\n");
 * await Deno.remove(path);
 * ```
 */
export async function writeLines(
  path: string | URL,
  lines: ReadableStream<string> | AsyncIterable<string> | Iterable<string>,
  options?: WriteLinesOptions,
): Promise<number> {
  const given = checkOnlyOptions(options, `${JOIN_OPTIONS} append compress signal`);
  const target = checkPath("path", path);
  const append = checkBoolean("append", given.append) ?? false;
  const compression = compressionFor(target, given.compress);
  const signal = checkSignal(given.signal);
  const text = joinedText(lines, given);
  let output: OutputFile | undefined;
  let writer: TextWriter | undefined;
  try {
    signal?.throwIfAborted();
    checkCanCompress(compression);
    const [{ delimiter }, mixesEncodings] = [text, given.invalid === "preserve"];
    output = await outputFor(target, { append, compression, delimiter, mixesEncodings, signal });
    writer = new TextWriter(output);
    await output.open();
    for (let block; (block = await abortable(text.next(), signal)); await dueTurn()) {
      await abortable(writer.write(block), signal);
    }
    await abortable(writer.flush(), signal);
    await output.commit();
    return text.count;
  } catch (error) {
    await Promise.all([text.close(error), writer?.stop()]);
    throw error;
  } finally {
    await output?.discard();
  }
}

function compressionFor(path: string, compress: unknown): Compression | false {
  if (compress === false || compress === "gzip" || compress === "zstd") return compress;
  if (compress !== undefined && compress !== true) {
    throw wrongType("compress", 'true, false, "gzip" or "zstd"', compress);
  }
  const [ending] = /\.(bz2|xz|lz|lzma|lz4|bgz|tgz|zip|7z)$/i.exec(path) ?? [];
  if (ending && compress === undefined) {
    const what = `A name that ends in ${ending} asks for a compression that cannot be written.`;
    const text = "Use a name that ends in .gz or .zst, or pass `compress: false` for plain text.";
    throw new ChunkwiseError("unsupported", what, {
      advice: { text, options: { compress: [false] } },
    });
  }
  return /\.zstd?$/i.test(path) ? "zstd" : (compress === true || /\.gz$/i.test(path)) && "gzip";
}

/** How the bytes get into a file: by replacing it, by appending, or in place. Nothing is opened yet. */
async function outputFor(path: string, config: OutputConfig): Promise<OutputFile> {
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
