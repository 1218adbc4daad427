// For files that the command makes itself: who may read them, and removing them after Ctrl-C.
import type { CommandInput } from "./command_input.ts";
import { fs, isDeno, type NodeFile, os, process } from "./node.ts";

/** Who may use a file. */
interface Access {
  mode: number;
  gid: number;
}

/** The access to an input that is a regular file. A pipe or a URL has none to hand on. */
export function accessOf({ operand, path }: CommandInput): Access | undefined {
  const stats = path ? fs.statSync(path) : operand === "-" ? fs.fstatSync(0) : undefined;
  return stats?.isFile() ? stats : undefined;
}

/** Gives a private file this access. Where that is refused, the file is left with less. */
export async function grant(file: NodeFile, { mode, gid }: Access): Promise<void> {
  await file.chown((await file.stat()).uid, gid).catch(() => {});
  // Under another group, only what the original allows both its group and others is safe.
  const shared = mode & (mode >> 3) & 0o6;
  const allowed = (await file.stat()).gid === gid ? mode & 0o066 : shared << 3 | shared;
  await file.chmod(0o600 | allowed).catch(() => {});
}

/** Makes a file that must not exist yet, with the access to an input, less the umask. */
export async function createWithAccess(
  path: string,
  access: Access | undefined,
): Promise<NodeFile> {
  const allowed = access && { gid: access.gid, mode: access.mode & ~process.umask() };
  const file = await fs.promises.open(path, "wx", allowed ? 0o600 : 0o666);
  if (allowed) await grant(file, allowed);
  return file;
}

/** Writes all of the bytes, which one call of the system may not. */
export async function writeAll(file: NodeFile, bytes: Uint8Array): Promise<void> {
  while (bytes.length > 0) bytes = bytes.subarray((await file.write(bytes)).bytesWritten);
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Runs `work`. A signal to end the process aborts it, and takes effect once it has cleared up. */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const stop = new AbortController();
  const listeners = SIGNALS.map((name) => [name, () => stop.abort(name)] as const);
  for (const [name, listener] of listeners) process.on(name, listener);
  try {
    return await work(stop.signal);
  } finally {
    for (const [name, listener] of listeners) process.off(name, listener);
    if (stop.signal.aborted) {
      const name: (typeof SIGNALS)[number] = stop.signal.reason;
      // A shell stops its script only if the command died of the signal.
      process.kill(process.pid, name);
      // Deno acts on the signal in another thread, which `exit` would overtake on a busy machine.
      if (isDeno) await new Promise((resolve) => setTimeout(resolve, 2000));
      process.exit(128 + os.constants.signals[name]);
    }
  }
}
