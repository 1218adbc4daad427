// Turns of the event loop, for work that would otherwise never wait. All such work shares one clock.
import { builtinModule } from "./runtime.ts";

/** Blocking work gives the event loop a turn this often. */
const TURN_MS = 3;
/** Calls of a caller's function are interrupted less often, since that makes batches smaller. */
const OVERDUE_MS = 50;
/** The clock is read after at most so many quick calls. */
const MOST_CALLS = 64;

type Timers = { setImmediate?: ((run: () => void) => unknown) | undefined };

// Taken at load time, before a test can replace it with a fake that never fires.
let immediate = (globalThis as Timers).setImmediate;

/** Set once `immediate` has fired: it may have been a fake even then. */
let immediateWorks = false;
let tripsLeft = 2000;
let turnEnds = 0;
let nextTurn: Promise<void> | undefined;
const calls = { left: 0, between: 1, checkedAt: 0 };

/** How many files are being written. A signal to stop that is heard only in a turn. */
export const writes = { count: 0 };

/** Whether turns can be given. The first call starts to find that out, which takes a turn. */
export function canGiveTurns(): boolean {
  // Deno 2.2 has no such global.
  immediate ??= builtinModule<Timers>("node:timers")?.setImmediate;
  if (!immediateWorks) immediate?.(() => immediateWorks = true);
  return immediateWorks;
}

/** Repeats `trip`, a call of the system, until turns are known to work, or surely do not. */
export async function prepareTurns(trip: () => Promise<unknown>): Promise<void> {
  while (!canGiveTurns() && tripsLeft-- > 0) await trip();
}

/** A turn to wait for, if one is due and can be given. */
export function dueTurn(): Promise<void> | undefined {
  if (!immediateWorks || performance.now() < turnEnds) return undefined;
  return nextTurn ??= new Promise((resolve) =>
    immediate!(() => {
      nextTurn = undefined;
      turnEnds = performance.now() + TURN_MS;
      resolve();
    })
  );
}

/** Whether a loop over a caller's function has to stop for `dueTurn`. It is cheap to ask at each call. */
export function isTurnOverdue(): boolean {
  if (writes.count === 0 || --calls.left > 0) return false;
  const now = performance.now();
  if (immediateWorks && now > turnEnds + OVERDUE_MS) return true;
  calls.left = calls.between = now - calls.checkedAt < 1
    ? Math.min(2 * calls.between, MOST_CALLS)
    : 1;
  calls.checkedAt = now;
  return false;
}
