import type { RecordOptions, Span } from "../../blocks/options.ts";
import type { IndexData } from "../../compress/index/stretch.ts";
import { countLines } from "../../read/count_lines.ts";
import type { SeekableSource } from "../../sources/input.ts";
import type { CloneableError } from "./cloneable_error.ts";
import type { FileVersion } from "./file_version.ts";

/** What a worker thread is given. */
export interface Job {
  version: FileVersion;
  /** The caller's descriptor, which stays open until every thread has stopped. */
  fd: number;
  /** The caller's options, without functions and the signal. */
  options: RecordOptions;
  /** Set if the file is compressed. The ranges are then of its unpacked bytes. */
  index: IndexData | undefined;
  ranges: Span[];
  /** The mapper's module, and which range it gets. Without it, the thread counts ranges that are left. */
  map: { url: string; index: number } | undefined;
  wantsProgress: boolean;
  /** Shared by all threads. See {@linkcode Slot}. */
  shared: Int32Array;
}

/** The places in {@linkcode Job.shared}. */
export const Slot = {
  /** The index of the next range to count. */
  next: 0,
  /** 1 once the job is over. */
  stop: 1,
  /** How many threads may have files to close or to remove. */
  holders: 2,
} as const;

/** Whether the job has finished, failed or been aborted. */
export function isStopped({ shared }: Job): boolean {
  return Atomics.load(shared, Slot.stop) === 1;
}

/** What a worker thread posts to the caller. Nothing follows `failure` or `finished`. */
export type Message =
  | { kind: "progress"; index: number; bytesRead: number }
  | { kind: "result"; index: number; value: unknown }
  | { kind: "failure"; error: CloneableError }
  | { kind: "finished" };

/** The options that read one range of a job. */
export function optionsFor(options: RecordOptions, { start, end }: Span): RecordOptions {
  // The first range keeps `resume`, so that it notices if the record before it has grown.
  return options.resume?.offset === start
    ? { ...options, end }
    : { ...options, resume: undefined, start, end };
}

/** Counts each range that no other thread has taken, and hands its result to `send`. */
export async function countRanges(
  source: SeekableSource,
  { ranges, options, shared }: Job,
  send: (message: Message) => unknown,
): Promise<void> {
  for (let index; (index = Atomics.add(shared, Slot.next, 1)) < ranges.length;) {
    const value = await countLines(source, optionsFor(options, ranges[index]!));
    await send({ kind: "result", index, value });
  }
}
