import { abortable } from "./waiting.ts";

/** One stage of the data path, such as a feed of bytes. It pulls from the stage before it. */
export interface Puller<T> {
  /** The next item, or `undefined` at the end. Never called while an earlier call is pending. */
  next(): Promise<T | undefined>;
  /**
   * In place of `next`: the next item if it takes no waiting, otherwise `undefined`. Most blocks go
   * this way, which spares the runtime from compiling a chain of async functions.
   */
  poll?(): T | undefined;
  /**
   * Lets go of all that this stage holds, and closes the stages before it. It may be called at any
   * time, also twice or while `next` is pending; it never rejects, and never waits for input.
   */
  close(reason?: unknown): Promise<void>;
}

/** Runs `work` until it settles or `signal` aborts, and then closes `resource`. */
export async function runThenClose<T>(
  resource: Pick<Puller<unknown>, "close">,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  let reason: unknown;
  try {
    signal?.throwIfAborted();
    return await abortable(work(), signal);
  } catch (error) {
    throw reason = error;
  } finally {
    await resource.close(reason);
  }
}
