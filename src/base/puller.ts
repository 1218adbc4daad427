/** One stage of the data path. Every stage pulls from the one before it. */
export interface Puller<T> {
  /** The next item, or `undefined` at the end. Never called while an earlier call is pending. */
  next(): Promise<T | undefined>;
  /**
   * Lets go of all that this stage holds, and closes the stages before it. It may be called at any
   * time, also twice or while `next` is pending; it never rejects, and never waits for input.
   */
  close(reason?: unknown): Promise<void>;
}
