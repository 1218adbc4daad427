import { checkInteger } from "../../base/checks.ts";
import { runThenClose } from "../../base/puller.ts";
import { abortable } from "../../base/waiting.ts";
import { type Config, storableOptions } from "../../blocks/config.ts";
import { type InspectedInput, inspectInput } from "../../blocks/inspect.ts";
import type { RecordOptions, Span } from "../../blocks/options.ts";
import type { CompressedIndex } from "../../compress/index/compressed_index.ts";
import { checkIndex, UnpackedHandle } from "../../compress/index/unpacked_handle.ts";
import { builtinSource } from "../../sources/builtin_source.ts";
import { borrowHandle } from "../../sources/handle.ts";
import type { SeekableSource } from "../../sources/input.ts";
import { LocalFileHandle } from "../local_file_handle.ts";
import { nodeModule } from "../node.ts";
import { absolutePath, checkPath } from "../paths.ts";
import { openVersion, versionOf } from "./file_version.ts";
import { type Job, Slot } from "./job.ts";
import { workerUrl } from "./worker.ts";

/** The options that `countFile` and `mapFile` add to those of a reader. */
export interface WorkerOptions {
  /** The most threads to work on. The default is the number of cores. */
  workers?: number | undefined;
  /** The index of a compressed file, with which it is spread over threads as a plain one is. */
  index?: CompressedIndex | undefined;
}

/** A file that is open for one job. */
export interface JobFile {
  /** Reads it in the calling thread, and leaves it open. */
  source: SeekableSource;
  /** The options to read `source` with. */
  options: RecordOptions;
  /** `undefined` if it can only be read from the front. */
  inspected: InspectedInput | undefined;
  /** How many threads are worth having if each needs `least` bytes to pay for its start. */
  threads(least: number): number;
  /** The job of reading these ranges on several threads. */
  job(ranges: Span[]): Job;
}

/** Opens a file, runs `use`, and makes sure that the path named one version of it throughout. */
export async function withJobFile<T>(
  file: string | URL,
  options: RecordOptions & WorkerOptions,
  config: Config,
  use: (file: JobFile) => Promise<T>,
): Promise<T> {
  const path = absolutePath(checkPath("path", file));
  const workers = checkInteger("workers", options.workers, 1) ??
    nodeModule("os").availableParallelism();
  const index = options.index === undefined ? undefined : checkIndex(options.index);
  const { signal } = config;
  const handle = new LocalFileHandle(checkPath("path", file));
  // No signal here: the file has to stay open until `use` has stopped the threads that share it.
  return await runThenClose(handle, undefined, async () => {
    signal?.throwIfAborted();
    const size = await abortable(handle.size(), signal);
    const { fd } = await handle.file();
    const version = size === undefined ? undefined : versionOf(path, fd, size);
    try {
      const { whyNotSeekable, total } = handle;
      const view = {
        ...borrowHandle(handle),
        whyNotSeekable,
        total,
        stream: () => handle.stream(),
      };
      const open = () => index ? new UnpackedHandle(view, index) : view;
      const content = index ? open() : handle;
      if (index) {
        // The index has taken the place of `decompress`.
        const decompress = config.decompress === false ? false : undefined;
        config = { ...config, decompress };
        options = { ...options, decompress };
      }
      const inspected = await abortable(inspectInput(content, config), signal);
      const length = inspected ? Math.min(inspected.size, config.end) - inspected.config.start : 0;
      return await use({
        source: builtinSource(open),
        options,
        inspected,
        threads: (least) =>
          workerUrl() ? Math.max(1, Math.min(workers, Math.floor(length / least))) : 1,
        job: (ranges) => ({
          version: version!,
          fd,
          index,
          ranges,
          map: undefined,
          // From the config, not the caller's object, which may hold anything and may have changed since.
          options: { ...storableOptions(config), resume: config.resume, decompress: false },
          wantsProgress: config.onProgress !== undefined,
          shared: new Int32Array(new SharedArrayBuffer(4 * Object.keys(Slot).length)),
        }),
      });
    } finally {
      // Also after an error, which may be only a symptom of the change.
      if (version && !signal?.aborted) nodeModule("fs").closeSync(openVersion(version));
    }
  });
}
