import { fatalSignals, SIGNALS } from "../fs/exit_cleanup.ts";
import { isDeno, process } from "./node.ts";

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
