// The entry of a worker thread. The caller imports it too, which keeps it in the module graph that
// Deno downloads, vendors and compiles.
import { sleep } from "../../base/waiting.ts";
import type { LineOptions, Progress } from "../../blocks/options.ts";
import { closedError } from "../../sources/handle.ts";
import { blockingSource } from "./blocking_source.ts";
import { countRanges } from "./count_ranges.ts";
import { isStopped, type Job, optionsFor, type Report, Slot } from "./job.ts";
import { cloning, loadMapper, runMapper } from "./mapper.ts";
import { node } from "../node.ts";
import { packError } from "./cloneable_error.ts";
import { isVersion, openVersion } from "./file_version.ts";

/** Progress is reported in steps of at least this many bytes. */
const STEP = 1024 * 1024;

/** Where a thread finds this module. In a bundle there is no such place: that is the whole program. */
export function workerUrl(): string | undefined {
  return /\/src\/fs\/threads\/worker\.[jt]s($|\?)/.test(import.meta.url)
    ? import.meta.url
    : undefined;
}

function send(report: Report): void {
  node("worker_threads").parentPort!.postMessage(report);
}

/** Does this thread's share of the job in `workerData`. */
export async function serve(): Promise<void> {
  const job: Job = node("worker_threads").workerData;
  try {
    await withFile(job, (fd) => work(job, fd));
    send({ kind: "finished" });
  } catch (error) {
    send({ kind: "failure", error: packError(error) });
  }
}

async function work(job: Job, fd: number): Promise<void> {
  const source = blockingSource(fd, job);
  if (!job.map) {
    for await (const [index, value] of countRanges(source, job)) {
      send({ kind: "result", index, value });
    }
    return;
  }
  const { url, index } = job.map;
  const range = job.ranges[index]!;
  let reported = 0;
  function onProgress({ bytesRead }: Progress): void {
    if (bytesRead - reported < STEP) return;
    send({ kind: "progress", index, bytesRead: reported = bytesRead });
  }
  const value = await runMapper(await loadMapper(url), source, range, {
    ...optionsFor(job.options, range) as LineOptions,
    onProgress: job.wantsProgress ? onProgress : undefined,
  }).finally(() => flushOutput(job));
  cloning(range, () => send({ kind: "result", index, value }));
}

/** On Node a thread's output waits for the main thread, and is lost if it is terminated first. */
async function flushOutput(job: Job): Promise<void> {
  const { stdout, stderr } = node("process");
  while (stdout.writableLength + stderr.writableLength > 0 && !isStopped(job)) await sleep(1);
}

/**
 * Uses the caller's descriptor where threads share them: Bun would never close one that a
 * terminated thread had opened. In Deno each thread has its own.
 */
async function withFile(job: Job, use: (fd: number) => Promise<void>): Promise<void> {
  if (sharesDescriptor(job)) return await use(job.fd);
  let fd: number | undefined;
  Atomics.add(job.shared, Slot.holders, 1);
  try {
    if (isStopped(job)) throw closedError();
    await Promise.race([use(fd = openVersion(job.version)), toldToStop()]);
  } finally {
    if (fd !== undefined) node("fs").closeSync(fd);
    Atomics.sub(job.shared, Slot.holders, 1);
  }
}

/** A module that is waiting for something else would never see the flag. */
function toldToStop(): Promise<never> {
  const port = node("worker_threads").parentPort!;
  return new Promise((_, reject) => {
    port.once("message", () => reject(closedError()));
    // A thread with nothing left to wait for has to exit, so that the caller hears of it.
    port.unref();
  });
}

function sharesDescriptor({ fd, version }: Job): boolean {
  try {
    return isVersion(fd, version);
  } catch {
    return false;
  }
}
