import type { Puller } from "./puller.ts";
import { abortable } from "./waiting.ts";

/** Runs an operation to its end or to an abort, and then closes what it read from. */
export async function operate<T>(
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
