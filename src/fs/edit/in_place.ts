// Devices, pipes and open descriptors, which can be neither replaced nor restored.
import { RUNTIME } from "../../base/runtime.ts";
import { sleep } from "../../base/waiting.ts";
import { nodeModule, type Stats, writeAll } from "../node.ts";

/** How long to wait before trying again, if a pipe has no reader or no room. */
const RETRY_MS = 1;
/** Deno reports EAGAIN also when it has written a part of the bytes, so a retry would repeat them. */
const CAN_RETRY = RUNTIME !== "deno";

/** A file whose bytes go out as they are written. */
export interface InPlaceFile {
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
}

/** The number of the descriptor that a path such as `/dev/stdout` stands for. */
export function descriptorOf(path: string): number | undefined {
  if (path === "/dev/stdout") return 1;
  if (path === "/dev/stderr") return 2;
  const digits = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Opens a file to be written in place. `stats` is its metadata, if it exists. */
export async function openInPlace(
  path: string,
  stats: Stats | undefined,
  signal: AbortSignal | undefined,
): Promise<InPlaceFile> {
  const { constants, promises } = nodeModule("fs");
  const fd = descriptorOf(path);
  // A socket cannot be opened again. A file can, but then has a second position, and what the program
  // prints next would overwrite the lines.
  if ((fd === 1 || fd === 2) && (stats?.isSocket() || stats?.isFile())) {
    return writingTo(fd, () => Promise.resolve(), signal);
  }
  // An abort cannot end a call that blocks, so with a signal a named pipe is polled.
  const polled = () => promises.open(path, constants.O_WRONLY | constants.O_NONBLOCK);
  const file = CAN_RETRY && signal && stats?.isFIFO() && fd === undefined
    ? await retrying("ENXIO", polled, signal)
    : await promises.open(path, "a");
  return writingTo(file.fd, () => file.close(), signal);
}

function writingTo(
  fd: number,
  close: () => Promise<void>,
  signal: AbortSignal | undefined,
): InPlaceFile {
  const writeOnce = (bytes: Uint8Array, at: number, length: number) =>
    new Promise<{ bytesWritten: number }>((resolve, reject) => {
      nodeModule("fs").write(fd, bytes, at, length, null, (error, bytesWritten) => {
        if (error) reject(error);
        else resolve({ bytesWritten });
      });
    });
  const write: typeof writeOnce = (...range) =>
    CAN_RETRY ? retrying("EAGAIN", () => writeOnce(...range), signal) : writeOnce(...range);
  return { write: (bytes) => writeAll({ write }, bytes), close };
}

/** Repeats `attempt` for as long as it fails with `code`, or until an abort. */
async function retrying<T>(
  code: string,
  attempt: () => Promise<T>,
  signal: AbortSignal | undefined,
): Promise<T> {
  for (;; await sleep(RETRY_MS, signal)) {
    try {
      return await attempt();
    } catch (error) {
      if ((error as { code?: string }).code !== code) throw error;
    }
  }
}
