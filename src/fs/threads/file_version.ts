import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { codeOf, identityOf, nodeModule } from "../node.ts";
import { compareSample, readSample, type Sample } from "../samples.ts";

const SAMPLES = 16;
const SAMPLE_BYTES = 256;

/** One version of a file, as plain data that can go to another thread. The file may grow. */
export interface FileVersion {
  /** Absolute, so that a change of directory does not matter. */
  path: string;
  /** Its device and inode. */
  identity: string;
  size: number;
  samples: Sample[];
}

const identify = (fd: number): string =>
  identityOf(nodeModule("fs").fstatSync(fd, { bigint: true }));

/** The version of an open file, with evenly spaced samples from its first bytes to its last. */
export function versionOf(path: string, fd: number, size: number): FileVersion {
  const length = Math.min(size, SAMPLE_BYTES);
  const samples = Array.from({ length: SAMPLES }, (_, i) => {
    const offset = Math.floor((size - length) * i / (SAMPLES - 1));
    return readSample(fd, offset, offset + length);
  });
  return { path, identity: identify(fd), size, samples };
}

/** Whether an open file is this version, or has only grown since. */
export function isVersion(fd: number, { identity, samples }: FileVersion): boolean {
  return identify(fd) === identity &&
    samples.every((sample) => compareSample(fd, sample) === "same");
}

/** Opens the path again, and refuses anything but this version. */
export function openVersion(version: FileVersion): number {
  const { closeSync, constants, openSync } = nodeModule("fs");
  let fd: number | undefined;
  try {
    // Should a pipe have taken its place, a plain open would wait for a writer.
    fd = openSync(version.path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    if (isVersion(fd, version)) return fd;
    throw versionChanged(version);
  } catch (error) {
    if (fd !== undefined) closeSync(fd);
    throw codeOf(error) === "ENOENT" ? versionChanged(version) : error;
  }
}

/** The error for a file that is no longer this version. */
export function versionChanged({ path }: FileVersion, offset?: number): ChunkwiseError {
  const what = `${path} was replaced, removed, truncated or written over during the job.`;
  return new ChunkwiseError("source_changed", `${what} Run the job again.`, { offset });
}
