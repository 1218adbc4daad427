import type { RecordOptions, Span } from "../../blocks/options.ts";
import type { PortableError } from "./cloneable_error.ts";
import type { Version } from "./file_version.ts";

/** What a thread is given. */
export interface Job {
  version: Version;
  /** The caller's descriptor, which stays open until every thread has stopped. */
  fd: number;
  /** Without functions and the signal. */
  options: RecordOptions;
  ranges: Span[];
  /** The module that maps range `index`. Without it, the thread counts ranges while any are left. */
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
  /** How many threads hold a descriptor of their own. */
  holders: 2,
} as const;

/** Whether the job is over, for better or worse. */
export function isStopped({ shared }: Job): boolean {
  return Atomics.load(shared, Slot.stop) === 1;
}

/** What a thread says. A failure is its last word, and so is `finished`. */
export type Report =
  | { kind: "progress"; index: number; bytesRead: number }
  | { kind: "result"; index: number; value: unknown }
  | { kind: "failure"; error: PortableError }
  | { kind: "finished" };

/** The options that read one range of a job. */
export function optionsFor(options: RecordOptions, { start, end }: Span): RecordOptions {
  // A checkpoint is more than its offset: it also knows what to do if its last record has grown.
  return options.resume?.offset === start
    ? { ...options, end }
    : { ...options, resume: undefined, start, end };
}
