import { ignore } from "../base/waiting.ts";
import type { Lease } from "./direct_reader.ts";

/** A result stream's iterator. */
export interface ResultIterator<T> extends AsyncIterableIterator<T, undefined> {
  /** Itself. */
  [Symbol.asyncIterator](): ResultIterator<T>;
}

type Result<T> = IteratorResult<T, undefined>;

/** What the two iterators share: steps that wait run one after the other, however they are called. */
abstract class LeaseIterator<T, Value> {
  /** Above 0 while a new step has to queue. */
  protected waiting = 1;
  protected readonly lease: Lease<T>;
  readonly #preventCancel: boolean;
  #started = false;
  #last: Promise<unknown> = Promise.resolve();

  constructor(lease: Lease<T>, preventCancel: boolean) {
    this.lease = lease;
    this.#preventCancel = preventCancel;
  }

  protected abstract take(): Value;

  protected step(): Promise<Result<Value>> {
    if (this.waiting > 0 || !this.lease.cursor.poll()) return this.#wait();
    return Promise.resolve({ value: this.take(), done: false });
  }

  #wait(): Promise<Result<Value>> {
    // The first step always comes here, so that the lease can catch up with an earlier reader.
    if (this.#started) this.waiting++;
    this.#started = true;
    const run = async (): Promise<Result<Value>> => {
      const { cursor } = this.lease;
      try {
        while (await this.lease.fill()) {
          if (cursor.index < cursor.values.length) return { value: this.take(), done: false };
        }
        return { value: undefined, done: true };
      } finally {
        this.waiting--;
      }
    };
    return this.#last = this.waiting > 1 ? this.#last.then(run, run) : run();
  }

  async return(reason?: unknown): Promise<Result<Value>> {
    this.waiting++;
    if (this.#preventCancel) {
      await this.#last.catch(ignore);
      this.lease.release();
    } else await this.lease.close(reason);
    return { value: undefined, done: true };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}

/** Gives one value at a time, as an already resolved promise while the batch lasts. */
export class ValueIterator<T> extends LeaseIterator<T, T> implements ResultIterator<T> {
  protected take(): T {
    const { cursor } = this.lease;
    return cursor.values[cursor.index++]!;
  }

  next(): Promise<Result<T>> {
    const { cursor } = this.lease;
    if (this.waiting > 0 || cursor.index >= cursor.values.length) return this.step();
    return Promise.resolve({ value: cursor.values[cursor.index++]!, done: false });
  }
}

/** Gives each batch whole. */
export class BatchIterator<T> extends LeaseIterator<T, T[]> implements ResultIterator<T[]> {
  protected take(): T[] {
    return this.lease.cursor.takeBatch().values;
  }

  next(): Promise<Result<T[]>> {
    return this.step();
  }
}
