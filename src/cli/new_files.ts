// For files that the command makes itself: who may read them, and removing them after Ctrl-C.
import { fatalSignals, SIGNALS } from "../fs/exit_cleanup.ts";
import type { CommandInput } from "./command_input.ts";
import { fs, isDeno, type NodeFile, process } from "./node.ts";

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

/** Asked once: on Deno, a signal that has had a listener no longer shows as ignored. */
let fatal: string[] | undefined;

/**
 * Runs `work`. A signal to end the process aborts it, and takes effect once it has cleared up. A
 * second one takes effect at once.
 */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const stop = new AbortController();
  // At a file's size limit, Node and Bun fail the write, and Deno ends unless the signal has a listener.
  const names = isDeno ? [...Object.keys(SIGNALS), "SIGXFSZ"] : fatalSignals();
  fatal ??= fatalSignals();
  // Once any signal has a listener, Deno ignores only those that have one too.
  const listeners = names.map((name) =>
    [name, () => fatal!.includes(name) && stop.abort(name)] as const
  );
  const stopListening = () => listeners.forEach(([name, listener]) => process.off(name, listener));
  for (const [name, listener] of listeners) process.on(name, listener);
  stop.signal.onabort = stopListening;
  try {
    return await work(stop.signal);
  } finally {
    stopListening();
    if (stop.signal.aborted) {
      const name: keyof typeof SIGNALS = stop.signal.reason;
      // A shell stops its script only if the command died of the signal.
      process.kill(process.pid, name);
      // Deno acts on the signal in another thread, which `exit` would overtake on a busy machine.
      if (isDeno) await new Promise((resolve) => setTimeout(resolve, 2000));
      process.exit(128 + SIGNALS[name]);
    }
  }
}
