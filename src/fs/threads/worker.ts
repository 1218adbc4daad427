// The entry of a worker thread. The caller imports it too, which keeps it in the module graph that
// Deno downloads, vendors and compiles.
import { sleep } from "../../base/waiting.ts";
import type { LineOptions, Progress } from "../../blocks/options.ts";
import { closedError } from "../../sources/handle.ts";
import { cleanUp } from "../exit_cleanup.ts";
import { nodeModule } from "../node.ts";
import { blockingSource } from "./blocking_source.ts";
import { packError } from "./cloneable_error.ts";
import { isVersion, openVersion } from "./file_version.ts";
import { countRanges, isStopped, type Job, type Message, optionsFor, Slot } from "./job.ts";
import { explainCloneError, loadMapper, runMapper } from "./mapper.ts";

/** Progress is reported in steps of at least this many bytes. */
const PROGRESS_BYTES = 1024 * 1024;

/** The URL for a thread to import. In a bundle there is none: it would start the whole program. */
export function workerUrl(): string | undefined {
  const ownUrl = (): string => import.meta.url;
  // webpack and Bun replace `import.meta.url` with the path that this file had during the build,
  // which may be gone or hold another version. That path then shows in the function's source.
  if (String(ownUrl).includes("threads/worker")) return undefined;
  // A bundler that keeps this file apart would drop `serve` as unused, but for this mention.
  if (serve.name !== "serve") return undefined;
  return /\/src\/fs\/threads\/worker\.[jt]s($|\?)/.test(ownUrl()) ? ownUrl() : undefined;
}

function send(message: Message): void {
  nodeModule("worker_threads").parentPort!.postMessage(message);
}

/** Does this thread's share of the job in `workerData`. */
export async function serve(): Promise<void> {
  const job: Job = nodeModule("worker_threads").workerData;
  try {
    await withFile(job, (fd) => work(job, fd));
    send({ kind: "finished" });
  } catch (error) {
    send({ kind: "failure", error: packError(error) });
  }
}

async function work(job: Job, fd: number): Promise<void> {
  const source = blockingSource(fd, job);
  if (!job.map) return await countRanges(source, job, send);
  const { url, index } = job.map;
  const range = job.ranges[index]!;
  let reported = 0;
  function onProgress({ bytesRead }: Progress): void {
    if (bytesRead - reported < PROGRESS_BYTES) return;
    send({ kind: "progress", index, bytesRead: reported = bytesRead });
  }
  const value = await runMapper(await loadMapper(url), source, range, {
    ...optionsFor(job.options, range) as LineOptions,
    onProgress: job.wantsProgress ? onProgress : undefined,
  }).finally(() => flushOutput(job));
  explainCloneError(range, () => send({ kind: "result", index, value }));
}

/** On Node a thread's output waits for the main thread, and is lost if it is terminated first. */
async function flushOutput(job: Job): Promise<void> {
  const { stdout, stderr } = nodeModule("process");
  while (stdout.writableLength + stderr.writableLength > 0 && !isStopped(job)) await sleep(1);
}

/**
 * Uses the caller's descriptor where threads share them: Bun would never close one that a
 * terminated thread had opened. In Deno each thread has its own.
 */
async function withFile(job: Job, use: (fd: number) => Promise<void>): Promise<void> {
  let own: number | undefined;
  Atomics.add(job.shared, Slot.holders, 1);
  try {
    if (isStopped(job)) throw closedError();
    if (!sharesDescriptor(job)) own = openVersion(job.version);
    await Promise.race([use(own ?? job.fd), stopped(job)]);
  } finally {
    // A thread that is terminated runs no handler, so the mapper's unfinished writes are undone now.
    cleanUp();
    if (own !== undefined) nodeModule("fs").closeSync(own);
    Atomics.sub(job.shared, Slot.holders, 1);
  }
}

/**
 * Rejects once the job is over, also while the mapper waits. A message from the caller would not do:
 * on Deno it takes a dozen turns of the event loop to arrive.
 */
function stopped(job: Job): Promise<never> {
  const { setInterval } = nodeModule("timers");
  // A thread with nothing else to wait for has to exit, so that the caller hears of it.
  return new Promise((_, reject) =>
    setInterval(() => isStopped(job) && reject(closedError()), 10).unref()
  );
}

function sharesDescriptor({ fd, version }: Job): boolean {
  try {
    return isVersion(fd, version);
  } catch {
    return false;
  }
}
