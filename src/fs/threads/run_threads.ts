import { abortable, ignore, sleep } from "../../base/waiting.ts";
import type { InputOptions } from "../../blocks/options.ts";
import { nodeModule } from "../node.ts";
import { unpackError } from "./cloneable_error.ts";
import { isStopped, type Job, type Message, Slot } from "./job.ts";
import { workerUrl } from "./worker.ts";

/** How long threads are given to let go of their files before they are terminated. */
const GRACE_MS = 1000;

type Thread = InstanceType<ReturnType<typeof nodeModule<"worker_threads">>["Worker"]>;

/**
 * Starts a thread for each of `jobs`, which have the same ranges, and gives the result of each
 * range. `workHere` is the calling thread's share. The first failure stops them all.
 */
export async function runThreads(
  jobs: Job[],
  { signal, onProgress }: InputOptions,
  workHere?: (receive: (message: Message) => void) => Promise<void>,
): Promise<unknown[]> {
  const { ranges, shared } = jobs[0]!;
  const results = new Array<unknown>(ranges.length);
  const read = ranges.map(() => 0);
  const totalBytes = ranges.at(-1)!.end - ranges[0]!.start;
  const threads: Thread[] = [];
  let bytesRead = 0;
  let left = ranges.length;
  let workingHere: Promise<void> | undefined;

  function advance(index: number, bytes: number): void {
    if (bytes === read[index]) return;
    bytesRead += bytes - read[index]!;
    read[index] = bytes;
    onProgress?.({ bytesRead, totalBytes });
  }

  function work(resolve: (results: unknown[]) => void, reject: (error: unknown) => void): void {
    function fail(error: unknown): void {
      reject(error);
      Atomics.store(shared, Slot.stop, 1);
    }
    function receive(message: Message): void {
      if (isStopped(jobs[0]!) || signal?.aborted) return;
      try {
        if (message.kind === "failure") throw unpackError(message.error);
        if (message.kind === "progress") advance(message.index, message.bytesRead);
        if (message.kind !== "result") return;
        const { start, end } = ranges[message.index]!;
        results[message.index] = message.value;
        advance(message.index, end - start);
        if (--left === 0) resolve(results);
      } catch (error) {
        fail(error);
      }
    }
    for (const job of jobs) threads.push(startThread(job, receive, fail));
    workingHere = workHere?.(receive).catch(fail);
  }

  try {
    signal?.throwIfAborted();
    return await abortable(new Promise(work), signal);
  } finally {
    Atomics.store(shared, Slot.stop, 1);
    await workingHere;
    await filesReleased(shared);
    await Promise.all(threads.map((thread) => Promise.resolve(thread.terminate()).catch(ignore)));
  }
}

/** Waits for the threads to undo their writes and close their files. Deno's `terminate` would not. */
async function filesReleased(shared: Int32Array): Promise<void> {
  const deadline = performance.now() + GRACE_MS;
  while (Atomics.load(shared, Slot.holders) > 0 && performance.now() < deadline) await sleep(1);
}

function startThread(
  job: Job,
  receive: (message: Message) => void,
  fail: (error: unknown) => void,
): Thread {
  // A Worker takes no http(s) URL, nor any file under `node --input-type`. A line of code that is
  // both a script and a module works everywhere, and the caller's flags, such as loaders, still apply.
  const code = `import(${JSON.stringify(workerUrl())}).then((entry) => entry.serve())`;
  const thread = new (nodeModule("worker_threads").Worker)(code, { eval: true, workerData: job });
  let finished = false;
  thread.on("message", (message: Message) => {
    // A mapper may post messages of its own.
    if (!message?.kind) return;
    finished ||= message.kind === "finished";
    receive(message);
  });
  thread.on("messageerror", fail);
  thread.on("error", fail);
  thread.on("exit", (status) => {
    if (!finished) fail(exitedEarly(job, status));
  });
  return thread;
}

function exitedEarly({ map, ranges }: Job, status: number): Error {
  if (!map) return new Error(`A worker thread exited with code ${status} while it was counting.`);
  const { start, end } = ranges[map.index]!;
  return new Error(
    `The worker thread for bytes ${start} to ${end} exited with code ${status} and no result. ` +
      `${map.url} must neither exit nor wait for something that never happens.`,
  );
}
