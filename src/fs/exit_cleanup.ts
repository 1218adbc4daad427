// Temporary files must not outlive a process that exits, or is ended by Ctrl-C, in the middle of a job.
import { nodeModule } from "./node.ts";

const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 } as const;
type Signal = keyof typeof SIGNALS;

const cleanups = new Set<() => void>();
const listeners = new Map<Signal, () => void>();

/** Has `cleanup`, which must be synchronous, run if the process ends. The result calls that off. */
export function cleanUpOnExit(cleanup: () => void): () => void {
  cleanups.add(cleanup);
  listen();
  return () => {
    cleanups.delete(cleanup);
    if (cleanups.size === 0) stopListening();
  };
}

function cleanUp(): void {
  for (const cleanup of cleanups) {
    try {
      cleanup();
    } catch {
      // The process is ending, and the other files still have to go.
    }
  }
  cleanups.clear();
}

function listen(): void {
  if (listeners.size > 0 || cleanups.size === 0) return;
  const process = nodeModule("process");
  process.on("exit", cleanUp);
  for (const signal of Object.keys(SIGNALS) as Signal[]) {
    listeners.set(signal, () => onSignal(signal));
    try {
      process.prependListener(signal, listeners.get(signal)!);
    } catch {
      // Not every system has every signal.
    }
  }
}

function stopListening(): void {
  const process = nodeModule("process");
  process.off("exit", cleanUp);
  for (const [signal, listener] of listeners) process.off(signal, listener);
  listeners.clear();
}

/** Ends the process as the signal would have, unless the program listens for it too. */
function onSignal(signal: Signal): void {
  const process = nodeModule("process");
  // This comes first, since another listener may also act only if it is the last one.
  stopListening();
  if (process.listenerCount(signal) > 0) {
    process.on("exit", cleanUp);
    setTimeout(() => (stopListening(), listen()));
    return;
  }
  cleanUp();
  try {
    process.kill(process.pid, signal);
  } catch {
    // Deno may not be allowed to send a signal.
    process.exit(128 + SIGNALS[signal]);
  }
  // Deno acts on the signal in another thread. The job must not go on meanwhile, without its files.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);
  process.exit(128 + SIGNALS[signal]);
}
