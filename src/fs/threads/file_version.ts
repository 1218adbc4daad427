import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { node } from "../node.ts";
import { compare, identityOf, type Sample, sampleOf } from "../samples.ts";

const SAMPLES = 16;
const LENGTH = 256;

/** One version of a file, as plain data that can go to another thread. The file may grow. */
export interface Version {
  /** Absolute, so that a change of directory does not matter. */
  path: string;
  /** Its device and inode. */
  identity: string;
  size: number;
  samples: Sample[];
}

const identify = (fd: number): string => identityOf(node("fs").fstatSync(fd, { bigint: true }));

/** Evenly spaced, from the first bytes to the last. */
function samplesOf(fd: number, size: number): Sample[] {
  const length = Math.min(size, LENGTH);
  return Array.from({ length: SAMPLES }, (_, i) => {
    const offset = Math.floor((size - length) * i / (SAMPLES - 1));
    return sampleOf(fd, offset, offset + length);
  });
}

/** The version of an open file. */
export function versionOf(path: string, fd: number, size: number): Version {
  return { path, identity: identify(fd), size, samples: samplesOf(fd, size) };
}

/** Whether an open file is this version, or has only grown since. */
export function isVersion(fd: number, { identity, samples }: Version): boolean {
  return identify(fd) === identity && samples.every((sample) => compare(fd, sample) === "same");
}

/** Opens the path again, and refuses anything but this version. */
export function openVersion(version: Version): number {
  const { closeSync, constants, openSync } = node("fs");
  let fd: number;
  try {
    // Should a pipe have taken its place, a plain open would wait for a writer.
    fd = openSync(version.path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
  } catch (error) {
    throw (error as { code?: string }).code === "ENOENT" ? versionChanged(version) : error;
  }
  try {
    if (isVersion(fd, version)) return fd;
    throw versionChanged(version);
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}

/** The error for a file that is no longer this version. */
export function versionChanged({ path }: Version, offset?: number): ChunkwiseError {
  return new ChunkwiseError(
    "source_changed",
    `${path} was replaced, removed, truncated or written over during the job. Run the job again.`,
    { offset },
  );
}
