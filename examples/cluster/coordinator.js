// Cuts a URL into ranges, queues them, and prints the merged result as JSON.
//   node coordinator.js URL [BYTES_PER_RANGE]
import process from "node:process";
import { Queue, QueueEvents } from "bullmq";
import { ChunkwiseError, partition } from "./chunkwise.js";
import { pinnedUrl } from "./pinned_url.js";
import { connection, QUEUE } from "./queue.js";
import { whileRedisServes } from "./redis_watch.js";
import { merge } from "./tally.js";

const DAY = 24 * 60 * 60;
const RETRIES = { attempts: 3, backoff: { type: "exponential", delay: 1000 } };
// Finished jobs stay for a while, in case one is done before we have begun to wait for it.
const CLEAN_UP = { removeOnComplete: { age: DAY }, removeOnFail: { age: DAY } };

async function coordinate(url, bytes) {
  const { source, signal, version } = pinnedUrl(url);
  const ranges = await partition(source, { bytes, signal });
  if (ranges.length > 1 && !version()) {
    throw new Error("The server sends neither ETag nor Last-Modified, so versions could mix.");
  }
  console.error(`coordinator: ${ranges.length} ranges`);

  const queue = new Queue(QUEUE, { connection }).setMaxListeners(0);
  const events = new QueueEvents(QUEUE, { connection, lastEventId: "0" });
  // Without a listener, BullMQ prints a stack trace at each attempt to connect again.
  for (const client of [queue, events]) client.on("error", () => {});
  let jobs = [];
  try {
    jobs = await queue.addBulk(ranges.map((range) => (
      { name: "range", data: { url, version: version(), range }, opts: { ...RETRIES, ...CLEAN_UP } }
    )));
    const results = jobs.map(async (job) => {
      const { result, fault } = await job.waitUntilFinished(events);
      if (fault) throw new ChunkwiseError(fault.code, fault.message, { offset: fault.offset });
      return result;
    });
    return merge(await Promise.all(results));
  } finally {
    // After a failure, this also takes back the ranges that nobody has begun.
    await Promise.allSettled(jobs.map((job) => job.remove()));
    await Promise.all([events.close(), queue.close()]);
  }
}

/** Prints a line, and ends the process, which clients that wait for Redis would keep alive. */
const finish = (stream, line, status) => stream.write(`${line}\n`, () => process.exit(status));

const [url, bytes = 256 * 1024 * 1024] = process.argv.slice(2);
try {
  if (!url) throw new Error("Usage: node coordinator.js URL [BYTES_PER_RANGE]");
  const total = await whileRedisServes(() => coordinate(url, Number(bytes)));
  finish(process.stdout, JSON.stringify(total), 0);
} catch (error) {
  finish(process.stderr, `coordinator: ${error.code ?? "failed"}: ${error.message}`, 1);
}
