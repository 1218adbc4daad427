import { wrongType } from "../base/checks.ts";
import { builtinSource } from "../sources/builtin_source.ts";
import type { SeekableSource } from "../sources/input.ts";
import { LocalFileHandle } from "./local_file_handle.ts";
import type { NodeFile } from "./node.ts";
import { checkPath, isPath } from "./paths.ts";

/** A `FileHandle` of `node:fs/promises`, as far as it is used. */
export interface OpenFile {
  /** Its descriptor. */
  readonly fd: number;
  /** Reads at a position. */
  read(
    buffer: Uint8Array,
    offset: number,
    length: number,
    position: number | null,
  ): Promise<{ bytesRead: number }>;
  /** Tells its kind and size. */
  stat(): Promise<{ size: number; isFile(): boolean }>;
}

/**
 * A file as a source. It does no I/O: each operation opens the file, reads it as large as it then
 * is, and closes it. A handle that you opened is never closed, and its position is left alone. Pipes
 * and files that report size 0 are read to their end, as streams.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { head } from "@chunkwise/core";
 * import { fromFile } from "@chunkwise/core/fs";
 *
 * assert.deepEqual(await head(fromFile("LICENSE"), 1), ["MIT License"]);
 * ```
 */
export function fromFile(file: string | URL | OpenFile): SeekableSource {
  if (!isPath(file) && (typeof file?.read !== "function" || typeof file.fd !== "number")) {
    throw wrongType("file", "a path, a file: URL or a FileHandle of node:fs/promises", file);
  }
  if (typeof file === "string") file = checkPath("file", file);
  if (file instanceof URL && file.protocol !== "file:") {
    throw new TypeError(`fromFile takes file: URLs only. For ${file.protocol} use fromUrl.`);
  }
  return builtinSource(() => new LocalFileHandle(file as string | URL | NodeFile));
}
