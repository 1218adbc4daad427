import { countLines } from "../../read/count_lines.ts";
import type { RecordOptions } from "../../blocks/options.ts";
import { planFor } from "../../blocks/config.ts";
import { Grid } from "../../blocks/grid.ts";
import { blockingSource } from "./blocking_source.ts";
import { countRanges } from "./count_ranges.ts";
import type { Job, Report } from "./job.ts";
import { node } from "../node.ts";
import { runThreads } from "./run_threads.ts";
import { withJob, type WorkerOptions } from "./job_file.ts";

const MiB = 1024 * 1024;
/** With less than this for each thread, the count is over before a thread has started. */
const LEAST_SHARE = 64 * MiB;
/** From this much, a thread gains more than its start costs. Below it, the caller has to ask. */
const GAINFUL_SHARE = 256 * MiB;
/** Threads take ranges of this size in turn, so that they finish together whenever they started. */
const RANGE = 16 * MiB;

/** Options for {@linkcode countFile}. */
export interface CountFileOptions extends RecordOptions, WorkerOptions {}

/**
 * Counts the records of a file as `countLines` does, on several threads, the calling one among
 * them. It starts none for a small file, for gzip or a pipe, or with `csv`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { countFile } from "@chunkwise/core/fs";
 *
 * const path = await Deno.makeTempFile();
 * await Deno.writeTextFile(path, "one\ntwo\nthree");
 * assert.equal(await countFile(path), 3);
 * await Deno.remove(path);
 * ```
 */
export async function countFile(path: string | URL, options?: CountFileOptions): Promise<number> {
  const plan = planFor("spans", options);
  const given = { ...options };
  return await withJob(path, given, plan, async (file) => {
    // Cutting CSV into ranges takes the very scan that counts it.
    const threads = plan.csv ? 1 : file.threads(given.workers ? LEAST_SHARE : GAINFUL_SHARE);
    if (threads === 1) return await countLines(file.source, given);

    // Any cuts give each record once, so there is no need to look for the starts of records.
    const { size, plan: { start, end } } = file.layout!;
    const grid = new Grid({ start, end: Math.min(end, size) }, { bytes: RANGE });
    const job = file.job(
      Array.from({ length: grid.count }, (_, i) => ({ start: grid.at(i), end: grid.at(i + 1) })),
    );
    const jobs = new Array<Job>(threads - 1).fill(job);
    const counts = await runThreads(jobs, plan, (hear) => countHere(job, hear)) as number[];
    return counts.reduce((sum, count) => sum + count);
  });
}

async function countHere(job: Job, hear: (report: Report) => void): Promise<void> {
  const source = blockingSource(job.fd, job);
  for await (const [index, value] of countRanges(source, job)) {
    hear({ kind: "result", index, value });
    // Blocking reads never let the event loop turn.
    await new Promise((resolve) => node("timers").setImmediate(resolve));
  }
}
