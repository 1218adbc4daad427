// How `writeLines` gets its bytes into a file: it replaces the file, appends to it, or writes in place.
import { concat, EMPTY, hasAt } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { runThenClose } from "../../base/puller.ts";
import { ignore } from "../../base/waiting.ts";
import { configFor } from "../../blocks/config.ts";
import { recogniseFormat } from "../../blocks/format.ts";
import { RawFeed } from "../../blocks/raw_feed.ts";
import {
  type Compression,
  compressionOf,
  refuseBinary,
  refuseCompressed,
} from "../../compress/signatures.ts";
import { RECOGNITION_BYTES } from "../../text/recognise.ts";
import { cleanUpOnExit } from "../exit_cleanup.ts";
import { LocalFileHandle } from "../local_file_handle.ts";
import { identityOf, nodeModule, type Stats, writeAll } from "../node.ts";
import { descriptorOf, openInPlace } from "./in_place.ts";
import { ReplacementFile } from "./replacement_file.ts";

/** A file that is being written. */
export interface OutputFile {
  /** What has to go before the first line, to end the file's last one. */
  lead: string;
  write(bytes: Uint8Array): Promise<void>;
  commit(): Promise<void>;
  /** Closes it, and undoes what has not been committed. It never rejects. */
  discard(): Promise<void>;
}

/** The options of `writeLines` that matter here, checked and with their defaults. */
export interface OutputConfig {
  append: boolean;
  compression: Compression | false;
  delimiter: string;
  signal: AbortSignal | undefined;
}

const unlessMissing = (error: unknown): undefined => {
  if ((error as { code?: string }).code !== "ENOENT") throw error;
};

/** Opens a file for writing. */
export async function openOutput(path: string, config: OutputConfig): Promise<OutputFile> {
  const { promises } = nodeModule("fs");
  const before = await promises.stat(path, { bigint: true }).catch(unlessMissing);
  if (descriptorOf(path) !== undefined || before && !before.isFile()) {
    const { write, close } = await openInPlace(path, before, config.signal);
    return { lead: "", write, commit: close, discard: () => close().catch(ignore) };
  }
  const target = await followLinks(path);
  if (config.append) return await appending(target, before, config);
  const replacement = new ReplacementFile(target, before);
  const file = await replacement.create().catch(async (error) => {
    await replacement.discard();
    throw error;
  });
  return {
    lead: "",
    write: (bytes) => writeAll(file, bytes),
    commit: () => replacement.commit(config.signal),
    discard: () => replacement.discard(),
  };
}

/** The path of the file that `path` leads to, also if that does not exist yet. Its folder must. */
async function followLinks(path: string): Promise<string> {
  const { promises } = nodeModule("fs");
  const { basename, dirname, isAbsolute, join, sep } = nodeModule("path");
  const real = await promises.realpath(path).catch(unlessMissing);
  if (real) return real;
  const link = await promises.readlink(path).catch(ignore);
  if (link) return await followLinks(isAbsolute(link) ? link : dirname(path) + sep + link);
  // With a final slash, the path itself is the folder that is missing.
  const folder = await promises.realpath(path === "" || path.endsWith(sep) ? path : dirname(path));
  return join(folder, basename(path));
}

async function appending(
  path: string,
  before: Stats | undefined,
  config: OutputConfig,
): Promise<OutputFile> {
  const fs = nodeModule("fs");
  const size = Number(before?.size ?? 0);
  const lead = size > 0 ? await missingLineEnd(path, size, config) : "";
  const file = await fs.promises.open(path, "a");
  let written = 0;
  /** The length of a write that is under way or has failed. Any part of it may be in the file. */
  let pending = 0;
  let isCommitted = false;
  /** Whether the path still names the open file. After a rotation, it names somebody else's. */
  function isAtPath(): boolean {
    const named = fs.statSync(path, { bigint: true, throwIfNoEntry: false });
    return !!named && identityOf(named) === identityOf(fs.fstatSync(file.fd, { bigint: true }));
  }
  function undo(): void {
    if (isCommitted) return;
    const added = fs.fstatSync(file.fd).size - size;
    // Another program has written to the file too, and cutting it would lose that program's lines.
    if (added < written || added > written + pending) return;
    fs.ftruncateSync(file.fd, size);
    if (!before && isAtPath()) fs.unlinkSync(path);
  }
  const callOffCleanup = cleanUpOnExit(undo);
  return {
    lead,
    async write(bytes) {
      pending = bytes.length;
      await writeAll(file, bytes);
      written += pending;
      pending = 0;
    },
    async commit() {
      await file.sync();
      // Some file systems count no links at all, so a file that is still at its path is not lost.
      if ((await file.stat()).nlink === 0 && !isAtPath()) {
        throw new ChunkwiseError(
          "source_changed",
          `${path} was removed or replaced while lines were appended to it, so they are lost. ` +
            "Stop what changes it, and try again.",
        );
      }
      config.signal?.throwIfAborted();
      isCommitted = true;
    },
    async discard() {
      callOffCleanup();
      await Promise.resolve().then(undo).catch(ignore);
      await file.close().catch(ignore);
    },
  };
}

/** What a file lacks of the delimiter after its last line. It refuses one that UTF-8 would spoil. */
async function missingLineEnd(path: string, size: number, config: OutputConfig): Promise<string> {
  const { compression, delimiter, signal } = config;
  const end = new TextEncoder().encode(delimiter);
  const options = { decompress: compression, maxWindowBytes: Infinity, signal };
  const feed = new RawFeed(new LocalFileHandle(path), options, 0, Infinity);
  let head = EMPTY;
  let last = EMPTY;
  await runThenClose(feed, signal, async () => {
    for (let chunk; (chunk = await feed.next());) {
      head = concat([head, chunk.subarray(0, RECOGNITION_BYTES - head.length)]);
      last = concat([last, chunk.subarray(-end.length)]).subarray(-end.length);
      // Compressed data cannot seek, and is read through.
      if (head.length === RECOGNITION_BYTES && feed.offset < size - end.length) {
        await feed.seek(size - end.length);
      }
    }
    if (feed.faultAtEnd) throw feed.faultAtEnd;
  });

  refuseCompressed(head);
  refuseBinary(head);
  const { encoding, bom } = recogniseFormat(head, true, configFor("strings", { delimiter }))!;
  const kind = compressionOf(head, true) || encoding.name;
  if (kind !== "utf-8") {
    const what = `Cannot append to ${path}: it holds ${kind}, which these lines would spoil.`;
    throw new ChunkwiseError("unsupported", what);
  }
  if (head.length === bom || hasAt(last, 0, end)) return "";
  // A reader takes an LF for a line end too, and a CR for the start of one.
  if (delimiter === "\r\n" && last.at(-1) === 0x0a) return "";
  return delimiter === "\r\n" && last.at(-1) === 0x0d ? "\n" : delimiter;
}
