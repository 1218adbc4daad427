// A write is undone if the process exits in the middle of it, or is ended by a signal that the
// program leaves to its default. Only the main thread of Node and Bun can tell which those are.
import { RUNTIME } from "../base/runtime.ts";
import { writes } from "../base/turns.ts";
import { nodeModule } from "./node.ts";

/** The signals that are sent to end a program, with their numbers. */
export const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 } as const;
type Signal = keyof typeof SIGNALS;

const cleanups = new Set<() => void>();
let hasEnded = false;
let listenedFor: Signal[] = [];

/** Has `cleanup`, which must be synchronous, run if the process ends. The result calls that off. */
export function cleanUpOnExit(cleanup: () => void): () => void {
  if (hasEnded) throw new Error("Cannot write a file: the job that this thread ran is over.");
  if ((writes.count = cleanups.add(cleanup).size) === 1) listen("on");
  return () => {
    if (cleanups.delete(cleanup) && (writes.count = cleanups.size) === 0) listen("off");
  };
}

/** Undoes every write of this thread, which is about to end. */
export function cleanUp(): void {
  hasEnded = true;
  for (const cleanup of cleanups) {
    try {
      cleanup();
    } catch {
      // The other files still have to go.
    }
  }
}

/** The signals that the parent process has not set to be ignored. A listener would revive those. */
export function fatalSignals(): Signal[] {
  const all = Object.keys(SIGNALS) as Signal[];
  // Node resets them as it starts.
  if (RUNTIME === "node") return all;
  try {
    const status = nodeModule("fs").readFileSync("/proc/self/status", "utf8");
    const ignored = parseInt(/^SigIgn:\s*\w*(\w{4})$/m.exec(status)![1]!, 16);
    return all.filter((signal) => !(ignored >> SIGNALS[signal] - 1 & 1));
  } catch {
    // Only Linux tells. `nohup` at least shows in that it leaves no output on a terminal.
    const { isatty } = nodeModule("tty");
    return all.filter((signal) => signal !== "SIGHUP" || isatty(1) || isatty(2));
  }
}

function listen(change: "on" | "off"): void {
  const process = nodeModule("process");
  process[change]("exit", cleanUp);
  // `Deno.exit()` sends only this event.
  globalThis[change === "on" ? "addEventListener" : "removeEventListener"]?.("unload", cleanUp);
  if (RUNTIME === "deno" || !nodeModule("worker_threads").isMainThread) return;
  process[change]("newListener", stayFirst);
  listenForSignals(change === "on");
}

function listenForSignals(isWanted: boolean): void {
  const process = nodeModule("process");
  for (const signal of listenedFor) process.off(signal, onSignal);
  listenedFor = isWanted ? fatalSignals() : [];
  for (const signal of listenedFor) process.prependListener(signal, onSignal);
}

/** Whether a listener is that of this module, in any copy of the library. */
const undoesWrites = (listener: object): boolean => "undoesWrites" in listener;

/** A handler that runs once is removed before it runs, so only a listener before it can see it. */
function stayFirst(event: Signal, listener: object): void {
  if (!listenedFor.includes(event) || undoesWrites(listener)) return;
  Promise.resolve().then(() => {
    if (!listenedFor.includes(event)) return;
    nodeModule("process").off(event, onSignal).prependListener(event, onSignal);
  });
}

/** Ends the process as the signal would have, unless the program handles it. */
const onSignal = /* @__PURE__ */ Object.assign((signal: string): void => {
  const process = nodeModule("process");
  // This comes first, since another listener may also act only if it is the last one.
  listenForSignals(false);
  const others = process.listeners(signal as Signal);
  if (!others.every(undoesWrites)) {
    return void setTimeout(() => listenForSignals(cleanups.size > 0));
  }
  cleanUp();
  if (others.length > 0) return;
  process.kill(process.pid, signal);
  // The first process of a container outlives its own signal.
  process.exit(128 + SIGNALS[signal as Signal]);
}, { undoesWrites: true });
