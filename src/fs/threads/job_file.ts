import { checkInteger } from "../../base/checks.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { operate } from "../../base/operate.ts";
import { abortable } from "../../base/waiting.ts";
import { type Layout, survey } from "../../blocks/inspect_input.ts";
import type { RecordOptions, Span } from "../../blocks/options.ts";
import { optionsOf } from "../../blocks/options_of.ts";
import type { Plan } from "../../blocks/config.ts";
import { byPosition, type Handle } from "../../sources/handle.ts";
import { handleSource } from "../../sources/own_source.ts";
import type { SeekableSource } from "../../sources/input.ts";
import { absolute } from "../absolute.ts";
import { checkPath } from "../paths.ts";
import { FileHandle } from "../local_file_handle.ts";
import { type Job, Slot } from "./job.ts";
import { node } from "../node.ts";
import { openVersion, type Version, versionOf } from "./file_version.ts";
import { workerUrl } from "./worker.ts";

/** The option that `countFile` and `mapFile` add to those of a reader. */
export interface WorkerOptions {
  /** The most threads to work on. The default is the number of cores. */
  workers?: number | undefined;
}

/** A file that is open for one job. */
export interface JobFile {
  /** Reads it in the calling thread, and leaves it open. */
  source: SeekableSource;
  handle: Handle;
  /** `undefined` if it can only be read from the front. */
  layout: Layout | undefined;
  /** How many threads are worth having if each needs `least` bytes to pay for its start. */
  threads(least: number): number;
  /** The job of reading these ranges on several threads. */
  job(ranges: Span[]): Job;
}

/** Opens a file, runs `use`, and makes sure that the path named one version of it throughout. */
export async function withJob<T>(
  file: string | URL,
  options: RecordOptions & WorkerOptions,
  plan: Plan,
  use: (file: JobFile) => Promise<T>,
): Promise<T> {
  const path = absolute(checkPath("path", file));
  const workers = checkInteger("workers", options.workers, 1) ?? node("os").availableParallelism();
  const { signal } = plan;
  const handle = new FileHandle(file);
  // No signal here: the file has to stay open until `use` has stopped the threads that share it.
  return await operate(handle, undefined, async () => {
    signal?.throwIfAborted();
    const size = await abortable(handle.size(), signal);
    const { fd } = await handle.file();
    const version = size === undefined ? undefined : versionOf(path, fd, size);
    try {
      const surveyed = await abortable(survey(handle, plan), signal);
      const layout = surveyed instanceof ChunkwiseError ? undefined : surveyed;
      const length = layout ? Math.min(layout.size, plan.end) - layout.plan.start : 0;
      return await use({
        source: lend(handle),
        handle,
        layout,
        threads: (least) =>
          workerUrl() ? Math.max(1, Math.min(workers, Math.floor(length / least))) : 1,
        job: (ranges) => jobFor(version!, fd, ranges, plan),
      });
    } finally {
      // Also after an error, which may be only a symptom of the change.
      if (version && !signal?.aborted) node("fs").closeSync(openVersion(version));
    }
  });
}

function lend(handle: FileHandle): SeekableSource {
  return handleSource(() => ({
    ...byPosition(handle),
    whyNotSeekable: handle.whyNotSeekable,
    total: handle.total,
    stream: () => handle.stream(),
  }));
}

function jobFor(version: Version, fd: number, ranges: Span[], plan: Plan): Job {
  // From the plan, not the caller's object, which may hold anything and may have changed since.
  const options: RecordOptions = { ...optionsOf(plan), resume: plan.resume, decompress: false };
  const shared = new Int32Array(new SharedArrayBuffer(4 * Object.keys(Slot).length));
  const wantsProgress = plan.onProgress !== undefined;
  return { version, fd, options, ranges, map: undefined, wantsProgress, shared };
}
