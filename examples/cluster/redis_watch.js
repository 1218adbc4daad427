// BullMQ waits for Redis without end. That suits a worker, but whoever started the coordinator is
// waiting for an answer.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { connection, stallMs } from "./queue.js";

const PROBE_MS = 1000;
const MARKER_SECONDS = 60 * 60;

const unusable = (why) => new Error(`Cannot use Redis (${why}). Is it running at REDIS_URL?`);

/** The answer to a request to Redis, unless that fails or takes `stallMs`. */
function answerTo(request) {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(unusable(`no answer in ${stallMs} ms`)), stallMs);
    // The error for a host with several addresses has a code, but no message.
    request.then(resolve, (error) => reject(unusable(error.message || error.code)))
      .finally(() => clearTimeout(timer));
  });
}

/**
 * The result of `work()`, unless Redis is down at the start, falls silent for `stallMs` or loses its
 * data. It goes on watching afterwards, so end the process then.
 */
export async function whileRedisServes(work) {
  const redis = new Redis(connection.url, { maxRetriesPerRequest: null });
  // The listener stays, and swallows the errors of later attempts to connect.
  const firstError = new Promise((_, reject) => redis.on("error", reject));
  // Jobs that a restart has wiped never finish. This key is wiped with them.
  const marker = `coordinator:${randomUUID()}`;
  await answerTo(Promise.race([redis.set(marker, "", "EX", MARKER_SECONDS), firstError]));

  const lost = () => new Error("Redis has lost the queue, as in a restart. Run the job again.");
  async function probe() {
    while (await answerTo(redis.expire(marker, MARKER_SECONDS))) await sleep(PROBE_MS);
    throw lost();
  }
  // The work may stumble over the loss before the next probe finds it.
  const explain = async (error) => {
    throw await answerTo(redis.exists(marker)) ? error : lost();
  };
  return await Promise.race([work().catch(explain), probe()]);
}
