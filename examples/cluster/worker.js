// Takes ranges from the queue, one at a time, until it is stopped. Run one on each core.
//   node worker.js
import process from "node:process";
import { Worker } from "bullmq";
import { ChunkwiseError, readLines } from "./chunkwise.js";
import { pinnedUrl } from "./pinned_url.js";
import { connection, QUEUE, stallMs } from "./queue.js";
import { map } from "./tally.js";

const log = (message) => console.error(`worker ${process.pid}: ${message}`);

async function readRange({ data: { url, version, range } }) {
  log(`reading bytes ${range.start} to ${range.end}`);
  const { source, signal } = pinnedUrl(url, version);
  try {
    return { result: await map(readLines(source, { ...range, signal }), range) };
  } catch (error) {
    // BullMQ tries again after a throw. That cannot mend the input, and it would lose the code.
    if (!(error instanceof ChunkwiseError) || error.code === "http") throw error;
    return { fault: { code: error.code, message: error.message, offset: error.offset } };
  }
}

const worker = new Worker(QUEUE, readRange, {
  connection,
  lockDuration: stallMs,
  stalledInterval: stallMs,
  maxStalledCount: 3,
});
worker.on("error", (error) => log(error.message || error.code));
await worker.waitUntilReady();
log("ready");
