// Temporary files must not outlive a process that exits, or is ended by Ctrl-C, in the middle of a job.
import { RUNTIME } from "../base/runtime.ts";
import { nodeModule } from "./node.ts";

const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15, SIGXFSZ: 25 } as const;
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

/** Chooses the signals to listen for. A listener for one that the process ignores would make it fatal. */
function chooseListeners(): void {
  const { isatty } = nodeModule("tty");
  const signals: Signal[] = ["SIGINT", "SIGTERM"];
  // A file has reached the size limit. Node and Bun ignore this signal, and the write fails.
  if (RUNTIME === "deno") signals.push("SIGXFSZ");
  // Node undoes `nohup`. The others cannot be asked about it, but it leaves no output on a terminal.
  const mayBeUnderNohup = RUNTIME !== "node" && !isatty(1) && !isatty(2);
  if (!mayBeUnderNohup) signals.push("SIGHUP");
  // Deno stops ignoring a hang-up as soon as any signal has a listener.
  else if (RUNTIME === "deno") listeners.set("SIGHUP", () => {});
  for (const signal of signals) listeners.set(signal, () => onSignal(signal));
}

function listenForExit(): void {
  nodeModule("process").on("exit", cleanUp);
  // `Deno.exit()` sends only this event.
  globalThis.addEventListener?.("unload", cleanUp);
}

function listen(): void {
  if (listeners.size > 0 || cleanups.size === 0) return;
  const process = nodeModule("process");
  listenForExit();
  chooseListeners();
  for (const [signal, listener] of listeners) {
    try {
      process.prependListener(signal, listener);
    } catch {
      // Not every system has every signal.
    }
  }
}

function stopListening(): void {
  const process = nodeModule("process");
  process.off("exit", cleanUp);
  globalThis.removeEventListener?.("unload", cleanUp);
  for (const [signal, listener] of listeners) process.off(signal, listener);
  listeners.clear();
}

/** Ends the process as the signal would have, unless the program listens for it too. */
function onSignal(signal: Signal): void {
  const process = nodeModule("process");
  // This comes first, since another listener may also act only if it is the last one.
  stopListening();
  if (process.listenerCount(signal) > 0) {
    listenForExit();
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
