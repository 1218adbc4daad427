/** A handler for a rejection that is reported elsewhere, or that nobody is left to hear. */
export function ignore(): void {}

/** Settles as `work` does, or rejects with the signal's reason as soon as it aborts. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** Waits, unless the signal aborts first. */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await abortable(new Promise((resolve) => timer = setTimeout(resolve, ms)), signal);
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Gives Node's `DecompressionStream` time to put out what it has: its writes resolve before the
 * thread pool has run them. Each write needs a turn of the event loop, and one long timer would run
 * out without any if the program or the machine is busy. So this waits 100 ms in many short steps.
 */
export async function waitForOutput(signal?: AbortSignal): Promise<void> {
  for (let step = 0; step < 20; step++) await sleep(5, signal);
}
