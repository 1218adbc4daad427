import { configFor } from "../../blocks/config.ts";
import { CutGrid } from "../../blocks/cut_grid.ts";
import type { RecordOptions, Span } from "../../blocks/options.ts";
import { countLines } from "../../read/count_lines.ts";
import { nodeModule } from "../node.ts";
import { blockingSource } from "./blocking_source.ts";
import { countRanges, type Job, type Message } from "./job.ts";
import { withJobFile, type WorkerOptions } from "./job_file.ts";
import { runThreads } from "./run_threads.ts";

const MiB = 1024 * 1024;
/** The fewest bytes for a thread if `workers` or `index` is given. With fewer, it would start too late. */
const LEAST_SHARE = 64 * MiB;
/** The fewest bytes for a thread by default: from here on, it gains more than its start costs. */
const GAINFUL_SHARE = 256 * MiB;
/** Threads take ranges of this size in turn, so that they finish together whenever they started. */
const RANGE = 16 * MiB;
/** Larger, since the compressed stretch in which a range ends is unpacked for the next one too. */
const COMPRESSED_RANGE = 64 * MiB;

/** Options for {@linkcode countFile}. */
export interface CountFileOptions extends RecordOptions, WorkerOptions {}

/**
 * Counts the records of a file as `countLines` does, on several threads, the calling one among
 * them. It starts none for a small file, a pipe, `csv`, or compressed data that has no `index`.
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
  const config = configFor("spans", options, "workers index");
  const given = { ...options };
  return await withJobFile(path, given, config, async (file) => {
    const least = given.workers || given.index ? LEAST_SHARE : GAINFUL_SHARE;
    // Cutting CSV into ranges takes the very scan that counts it.
    const threads = config.csv ? 1 : file.threads(least);
    if (threads === 1) return await countLines(file.source, file.options);

    // Any cuts give each record once, so there is no need to look for the starts of records.
    const { size, config: { start, end } } = file.inspected!;
    const bytes = given.index ? COMPRESSED_RANGE : RANGE;
    const grid = new CutGrid({ start, end: Math.min(end, size) }, { bytes });
    const rangeAt = (i: number): Span => ({ start: grid.at(i), end: grid.at(i + 1) });
    const job = file.job(Array.from({ length: grid.count }, (_, i) => rangeAt(i)));
    const jobs = new Array<Job>(threads - 1).fill(job);
    const counts = await runThreads(jobs, config, (receive) => countHere(job, receive)) as number[];
    return counts.reduce((sum, count) => sum + count);
  });
}

function countHere(job: Job, receive: (message: Message) => void): Promise<void> {
  return countRanges(blockingSource(job.fd, job), job, (result) => {
    receive(result);
    // Blocking reads never let the event loop turn.
    return new Promise((resolve) => nodeModule("timers").setImmediate(resolve));
  });
}
