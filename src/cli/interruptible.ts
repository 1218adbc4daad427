import { os, process } from "./node.ts";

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
      process.exit(128 + os.constants.signals[name]);
    }
  }
}
