// Devices, pipes and open descriptors, which can be neither replaced nor restored.
import { RUNTIME } from "../../base/runtime.ts";
import { ignore, sleep } from "../../base/waiting.ts";
import { codeOf, type NodeFile, nodeModule, type Stats, writeAll, writeSome } from "../node.ts";
import { isDescriptor } from "../paths.ts";
import type { OutputFile } from "../text_writer.ts";

/** How long to wait before trying again, if a pipe has no reader or no room. */
const RETRY_MS = 1;
/** Deno reports EAGAIN also when it has written a part of the bytes, so a retry would repeat them. */
const CAN_RETRY = RUNTIME !== "deno";

/** 1 or 2, if a path stands for this process's standard output or standard error. */
function standardDescriptorOf(path: string): number | undefined {
  if (/^\/dev\/std(out|err)$/.test(path)) return path.endsWith("out") ? 1 : 2;
  const own = `^/(dev|proc/(self|thread-self|${nodeModule("process").pid})(/task/\\d+)?)/fd/[12]$`;
  return new RegExp(own).test(path) ? Number(path.at(-1)) : undefined;
}

/** A file whose bytes go out as they are written. `stats` is its metadata, if it exists. */
export function inPlace(
  path: string,
  stats: Stats | undefined,
  signal: AbortSignal | undefined,
): OutputFile {
  const { constants, promises } = nodeModule("fs");
  // A socket cannot be opened again. A file can, but then has a second position, and what the program
  // prints next would overwrite the lines.
  const standard = stats?.isSocket() || stats?.isFile() ? standardDescriptorOf(path) : undefined;
  let file: NodeFile | undefined;
  let closing: Promise<void> | undefined;
  const close = async () => await (closing ??= file?.close());

  /** Repeats `attempt` for as long as it fails with `code`, or until an abort. */
  async function retrying<T>(code: string, attempt: () => Promise<T>): Promise<T> {
    for (;; await sleep(RETRY_MS, signal)) {
      try {
        return await attempt();
      } catch (error) {
        if (!CAN_RETRY || codeOf(error) !== code) throw error;
      }
    }
  }
  const writeWhenReady: typeof writeSome = (...what) =>
    retrying("EAGAIN", () => writeSome(...what));
  return {
    async open() {
      if (standard) return;
      // An abort cannot end a call that blocks, so with a signal a named pipe is polled.
      file = CAN_RETRY && signal && stats?.isFIFO() && !isDescriptor(path)
        ? await retrying(
          "ENXIO",
          () => promises.open(path, constants.O_WRONLY | constants.O_NONBLOCK),
        )
        : await promises.open(path, "a");
    },
    write: (bytes) => writeAll(standard ?? file!.fd, bytes, writeWhenReady),
    commit: close,
    discard: () => close().catch(ignore),
  };
}
