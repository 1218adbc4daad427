import { sleep } from "../../base/waiting.ts";

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 60_000;

/** Wraps a failure that is worth another try, such as a dropped connection or status 503. */
export class RetryableError {
  /** What to throw when the retries have run out. */
  readonly error: unknown;
  /** How long the server asked us to wait. */
  readonly waitMs: number | undefined;

  constructor(error: unknown, waitMs?: number) {
    this.error = error;
    this.waitMs = waitMs;
  }
}

/**
 * Waits before the next try, twice as long after each of the `failures` before this one. It throws
 * instead if the error is not retryable, or if all `retries` have been used.
 */
export async function waitToRetry(
  error: unknown,
  failures: number,
  retries: number,
  signal: AbortSignal,
): Promise<void> {
  if (!(error instanceof RetryableError)) throw error;
  if (failures >= retries) throw error.error;
  // The random share keeps clients that failed together from coming back together.
  const backOff = FIRST_WAIT_MS * 2 ** failures * (1 - Math.random() / 2);
  await sleep(Math.min(error.waitMs ?? backOff, LONGEST_WAIT_MS), signal);
}
