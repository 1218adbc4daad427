import { readBuffer } from "../../base/bytes.ts";
import { UnpackedHandle } from "../../compress/index/unpacked_handle.ts";
import { builtinSource } from "../../sources/builtin_source.ts";
import { closedError, type Handle, readSome } from "../../sources/handle.ts";
import type { SeekableSource } from "../../sources/input.ts";
import { OVERREAD } from "../../sources/range_feed.ts";
import { nodeModule } from "../node.ts";
import { OverwriteDetector } from "../samples.ts";
import { versionChanged } from "./file_version.ts";
import { isStopped, type Job } from "./job.ts";

/** Large, because the code that runs for each read is slow until a new thread has compiled it. */
const READ_BYTES = 2 * 1024 * 1024;

/**
 * A job's file, read on the thread that asks, by one reader at a time. With a thread on every core,
 * none is free for the thread pool, and handing bytes from one core to another only costs time.
 */
export function blockingSource(fd: number, job: Job): SeekableSource {
  const { readSync } = nodeModule("fs");
  const { size } = job.version;
  // A mapper may act on a line at once, so each read is checked. A count is checked at its end.
  const overwrites = job.map && new OverwriteDetector(fd, size);
  const buffer = readBuffer(READ_BYTES);
  const handle: Handle = {
    serial: true,
    total: size,
    size: () => Promise.resolve(size),
    readInto(target, offset) {
      if (isStopped(job)) return Promise.reject(closedError());
      const length = readSync(fd, target, 0, target.length, offset);
      return !overwrites || overwrites.checkRead(offset, target.subarray(0, length))
        ? Promise.resolve(length)
        : Promise.reject(versionChanged(job.version, offset));
    },
    stream: (position, until) =>
      Promise.resolve({
        async next() {
          if (position >= size) return undefined;
          const wanted = Math.abs(until - position) + OVERREAD;
          const length = Math.min(wanted, buffer.length, size - position);
          const filled = await readSome(handle, buffer.subarray(0, length), position);
          position += filled;
          return buffer.subarray(0, filled);
        },
        close: () => Promise.resolve(),
      }),
    close: () => Promise.resolve(),
  };
  const { index } = job;
  return builtinSource(() => index ? new UnpackedHandle(handle, index) : handle);
}
