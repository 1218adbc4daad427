import { closedError, type Handle, readSome } from "../../sources/handle.ts";
import { handleSource } from "../../sources/own_source.ts";
import type { SeekableSource } from "../../sources/input.ts";
import { SLACK } from "../../sources/range_feed.ts";
import { isStopped, type Job } from "./job.ts";
import { node } from "../node.ts";
import { versionChanged } from "./file_version.ts";
import { Witness } from "../overwrite_detector.ts";

/** A new thread has to compile all that runs for each read, so fewer reads pay for longer. */
const READ = 2 * 1024 * 1024;

/**
 * A job's file, read on the thread that asks, by one reader at a time. With a thread on every core,
 * none is free for the thread pool, and handing bytes from one core to another only costs time.
 */
export function blockingSource(fd: number, job: Job): SeekableSource {
  const { readSync } = node("fs");
  const { size } = job.version;
  // A module may act on its lines at once. A count can wait for the check at the end of the job.
  const witness = job.map && new Witness(fd, size);
  const buffer = new Uint8Array(READ);
  const handle: Handle = {
    serial: true,
    total: size,
    size: () => Promise.resolve(size),
    readInto(target, offset) {
      if (isStopped(job)) return Promise.reject(closedError());
      const length = readSync(fd, target, 0, target.length, offset);
      return !witness || witness.confirms(offset, target.subarray(0, length))
        ? Promise.resolve(length)
        : Promise.reject(versionChanged(job.version, offset));
    },
    stream: (position, until) =>
      Promise.resolve({
        async next() {
          if (position >= size) return undefined;
          const length = Math.min(
            buffer.length,
            size - position,
            Math.abs(until - position) + SLACK,
          );
          const filled = await readSome(handle, buffer.subarray(0, length), position);
          position += filled;
          return buffer.subarray(0, filled);
        },
        close: () => Promise.resolve(),
      }),
    close: () => Promise.resolve(),
  };
  return handleSource(() => handle);
}
